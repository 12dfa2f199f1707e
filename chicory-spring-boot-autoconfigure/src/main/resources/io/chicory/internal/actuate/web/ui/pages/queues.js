// Renders the Queues page. The Overview page and the page of one queue reuse its table, tiles and buttons.
import { confirmAction, performAction } from '../actions.js';
import { get, session } from '../api.js';
import {
  actionButtons, button, card, countCell, emptyState, href, link, pageHeader, pill, queueLink, statTiles,
  table,
} from '../components.js';
import { h } from '../dom.js';
import { formatNumber, formatSeconds, pluralize, sumBy } from '../format.js';

export const workersOf = (queue, workers) => workers.filter((worker) => worker.running && worker.queues.includes(queue.name));

// Without a result backend no worker is listed, so a running task also counts as proof of a worker.
export const isUnserved = (queue, workers) => queue.ready > 0 && !queue.running && !queue.paused && !workersOf(queue, workers).length;

export function queueStatus(queue, workers) {
  if (queue.paused) return pill('Paused', 'warning');
  if (isUnserved(queue, workers)) return pill('No worker', 'error');
  return queue.ready + queue.running + queue.throttled ? pill('Active', 'success') : pill('Idle');
}

export function queueActions({ name, paused, ready, throttled, scheduled, waiting }) {
  const path = `/queues/${name}`;
  return actionButtons(
    paused ? button('Resume', () => performAction(path, { action: 'resume' }, () => `Resumed ${name}`))
      : button('Pause', () => performAction(path, { action: 'pause' }, () => `Paused ${name}`)),
    button('Purge', () => confirmAction({
      title: `Purge ${name}?`,
      text: `This cancels all of its ready, throttled, scheduled and waiting tasks, now ${formatNumber(ready + throttled + scheduled + waiting)}. It cannot be undone.`,
      label: 'Purge queue',
      path,
      body: { action: 'purge' },
      successMessage: ({ changed }) => `Cancelled ${pluralize(changed, 'task')}`,
    }), 'danger-outline'));
}

export function stateTiles(queues, queue) {
  const tile = (label, field, state, note) => ({ label, value: sumBy(queues, field), note, to: href('tasks', { queue, state }) });
  const oldest = Math.max(0, ...queues.map((each) => each.oldestReadySeconds));
  const deadLetters = sumBy(queues, 'deadLetters');
  return statTiles([
    tile('Ready', 'ready', 'PENDING', oldest ? `oldest ${formatSeconds(oldest)}` : 'for a worker'),
    tile('Running', 'running', 'STARTED', 'held by workers'),
    tile('Throttled', 'throttled', 'PENDING', 'by a limit'),
    tile('Scheduled', 'scheduled', 'SCHEDULED', 'delays and retries'),
    tile('Waiting', 'waiting', 'WAITING', 'in workflows'),
    { label: 'Dead letters', value: deadLetters, note: 'failed for good', to: href('dead-letters', { queue }), tone: deadLetters > 0 && 'error' },
  ]);
}

export function queueTable(queues, workers, withActions) {
  if (!queues.length) return emptyState('queues', 'No queues yet', 'A queue appears once a task is declared for it or sent to it.');
  const countColumn = (title, field) => [title, (queue) => countCell(queue[field]), 'col-numeric'];
  return table(queues, (queue) => queue.name, [
    ['Queue', (queue) => queueLink(queue.name), 'col-primary'],
    ['Status', (queue) => queueStatus(queue, workers)],
    countColumn('Ready', 'ready'),
    countColumn('Running', 'running'),
    countColumn('Throttled', 'throttled'),
    countColumn('Scheduled', 'scheduled'),
    countColumn('Waiting', 'waiting'),
    ['Dead', (queue) => (queue.deadLetters ? link('dead-letters', { queue: queue.name }, h('span.error', formatNumber(queue.deadLetters)))
      : countCell(0)), 'col-numeric'],
    ['Oldest', (queue) => (queue.oldestReadySeconds ? formatSeconds(queue.oldestReadySeconds) : h('span.faint', '–')), 'col-numeric'],
    withActions && session.actions && ['Actions', queueActions, 'col-actions'],
  ]);
}

export default () => ({
  title: 'Queues',
  section: 'queues',
  load: () => get(''),
  view: ({ queues, workers }) => [
    pageHeader('Queues', { description: 'Counts over all workers. A paused queue takes new tasks, and starts none.' }),
    card('', queueTable(queues, workers, true)),
  ],
});
