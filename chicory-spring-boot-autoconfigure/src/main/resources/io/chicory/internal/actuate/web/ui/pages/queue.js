import { get } from '../api.js';
import { activity, rangePicker } from '../charts.js';
import { h } from '../dom.js';
import { duration, plural, words } from '../format.js';
import { card, heading, link, table } from '../parts.js';
import { queueActions, queueStatus, stateTiles, workersOf } from './queues.js';

const declared = (tasks) => table(tasks, (task) => task.name, [
  ['Task', (task) => link('tasks', { queue: task.queue, name: task.name }, task.name), 'lead'],
  ['Priority', (task) => words(task.priority)],
  ['Delivery', (task) => words(task.delivery)],
  ['Limit', (task) => (task.limit ? link('limits', {}, task.limit) : h('span.faint', '–'))],
  ['Timeout', (task) => (task.timeout ? duration(task.timeout) : h('span.faint', '–')), 'figure'],
  ['Retries', (task) => task.retry.maxRetries, 'figure'],
]);

export default ({ name = 'default', range }) => ({
  title: name,
  section: 'queues',
  load: () => Promise.all([`/queues/${encodeURIComponent(name)}`, `/queues/${encodeURIComponent(name)}/history`, ''].map((path) => get(path))),
  view([queue, { history }, { workers, tasks }]) {
    const own = tasks.filter((task) => task.queue === name);
    return [
      heading(name, {
        back: ['queues', 'Queues'],
        badge: queueStatus(queue, workers),
        about: `Served by ${plural(workersOf(queue, workers).length, 'worker')}`,
        tools: h('div.actions', rangePicker(history, 'queue', { name, range }), queueActions(queue)),
      }),
      stateTiles([queue], name),
      activity(history, range),
      own.length > 0 && card('Tasks declared in this application', declared(own)),
    ];
  },
});
