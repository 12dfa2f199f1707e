import { act, confirm } from '../act.js';
import { get, session } from '../api.js';
import { h } from '../dom.js';
import { number, plural, span, sum } from '../format.js';
import { actions, button, card, count, empty, heading, href, link, pill, queueLink, table, tiles } from '../parts.js';

export const workersOf = (queue, workers) => workers.filter((worker) => worker.running && worker.queues.includes(queue.name));

// Without a backend no worker is listed, but one that holds tasks plainly exists.
export const isUnserved = (queue, workers) => queue.ready > 0 && !queue.running && !queue.paused && !workersOf(queue, workers).length;

export function queueStatus(queue, workers) {
  if (queue.paused) return pill('Paused', 'warn');
  if (isUnserved(queue, workers)) return pill('No worker', 'bad');
  return queue.ready + queue.running + queue.throttled ? pill('Active', 'good') : pill('Idle');
}

export function queueActions({ name, paused, ready, throttled, scheduled, waiting }) {
  const path = `/queues/${name}`;
  return actions(
    paused ? button('Resume', () => act(path, { action: 'resume' }, () => `Resumed ${name}`))
      : button('Pause', () => act(path, { action: 'pause' }, () => `Paused ${name}`)),
    button('Purge', () => confirm({
      title: `Purge ${name}?`,
      text: `This cancels all of its ready, throttled, scheduled and waiting tasks, now ${number(ready + throttled + scheduled + waiting)}. It cannot be undone.`,
      label: 'Purge queue',
      path,
      body: { action: 'purge' },
      done: ({ changed }) => `Cancelled ${plural(changed, 'task')}`,
    }), 'risky'));
}

export function stateTiles(queues, queue) {
  const tile = (label, field, state, note) => ({ label, value: sum(queues, field), note, to: href('tasks', { queue, state }) });
  const oldest = Math.max(0, ...queues.map((each) => each.oldestReadySeconds));
  const dead = sum(queues, 'deadLetters');
  return tiles([
    tile('Ready', 'ready', 'PENDING', oldest ? `oldest ${span(oldest)}` : 'for a worker'),
    tile('Running', 'running', 'STARTED', 'held by workers'),
    tile('Throttled', 'throttled', 'PENDING', 'by a limit'),
    tile('Scheduled', 'scheduled', 'SCHEDULED', 'delays and retries'),
    tile('Waiting', 'waiting', 'WAITING', 'in workflows'),
    { label: 'Dead letters', value: dead, note: 'failed for good', to: href('dead-letters', { queue }), tone: dead > 0 && 'bad' },
  ]);
}

export function queueTable(queues, workers, withActions) {
  if (!queues.length) return empty('queues', 'No queues yet', 'A queue appears once a task is declared for it or sent to it.');
  const counted = (title, field) => [title, (queue) => count(queue[field]), 'figure'];
  return table(queues, (queue) => queue.name, [
    ['Queue', (queue) => queueLink(queue.name), 'lead'],
    ['Status', (queue) => queueStatus(queue, workers)],
    counted('Ready', 'ready'),
    counted('Running', 'running'),
    counted('Throttled', 'throttled'),
    counted('Scheduled', 'scheduled'),
    counted('Waiting', 'waiting'),
    ['Dead', (queue) => (queue.deadLetters ? link('dead-letters', { queue: queue.name }, h('span.bad', number(queue.deadLetters))) : count(0)), 'figure'],
    ['Oldest', (queue) => (queue.oldestReadySeconds ? span(queue.oldestReadySeconds) : h('span.faint', '–')), 'figure'],
    withActions && session.actions && ['Actions', queueActions, 'tools'],
  ]);
}

export default () => ({
  title: 'Queues',
  section: 'queues',
  load: () => get(''),
  view: ({ queues, workers }) => [
    heading('Queues', { about: 'Counts over all workers. A paused queue takes new tasks, and starts none.' }),
    card('', queueTable(queues, workers, true)),
  ],
});
