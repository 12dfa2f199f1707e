import { get } from '../api.js';
import { activity, rangePicker } from '../charts.js';
import { h } from '../dom.js';
import { plural, span, sum } from '../format.js';
import { icon } from '../icons.js';
import { card, heading, href, link } from '../parts.js';
import { isUnserved, queueTable, stateTiles } from './queues.js';

const SLOW_SECONDS = 60;
const MOST_CONCERNS = 6;

function concerns(queues, workers) {
  const toQueue = (queue) => href('queue', { name: queue.name });
  const dead = queues.filter((queue) => queue.deadLetters);
  return [
    ...queues.filter((queue) => isUnserved(queue, workers)).map((queue) =>
      ['bad', 'workers', `No worker serves ${queue.name}`, `${plural(queue.ready, 'task')} ready`, toQueue(queue)]),
    ...queues.filter((queue) => !queue.paused && !isUnserved(queue, workers) && queue.oldestReadySeconds > SLOW_SECONDS).map((queue) =>
      ['warn', 'clock', `${queue.name} is behind`, `Its oldest task has waited ${span(queue.oldestReadySeconds)}`, toQueue(queue)]),
    ...queues.filter((queue) => queue.paused).map((queue) =>
      ['warn', 'pause', `${queue.name} is paused`, `${plural(queue.ready, 'task')} ready`, toQueue(queue)]),
    dead.length > 0 && ['bad', 'dead', plural(sum(dead, 'deadLetters'), 'dead letter'), `In ${dead.map((queue) => queue.name).join(', ')}`, href('dead-letters')],
  ].filter(Boolean);
}

function attention(found) {
  return found.length > 0 && h('nav.concerns', { 'aria-label': 'Needs attention' }, found.slice(0, MOST_CONCERNS).map(([tone, symbol, title, detail, to]) =>
    h(`a.concern.${tone}`, { href: to, key: to }, icon(symbol), h('span', h('strong', title), h('span', detail)), icon('next'))));
}

export default (parameters) => ({
  title: 'Overview',
  section: '',
  load: () => Promise.all([get(''), get('/history')]),
  view([{ queues, workers }, { history }]) {
    const found = concerns(queues, workers);
    const running = workers.filter((worker) => worker.running);
    const verdict = found.length ? `${plural(found.length, 'thing')} to look at` : 'Nothing needs attention';
    return [
      heading('Overview', {
        about: `${plural(queues.length, 'queue')} · ${plural(running.length, 'worker')} · ${verdict}`,
        tools: rangePicker(history, '', parameters),
      }),
      attention(found),
      stateTiles(queues),
      activity(history, parameters.range),
      card('Queues', queueTable(queues, workers), link('queues', {}, 'All queues')),
    ];
  },
});
