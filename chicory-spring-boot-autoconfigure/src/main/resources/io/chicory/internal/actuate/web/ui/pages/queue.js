// Renders the page of one queue: its task counts, its activity charts and the tasks declared for it.
import { get } from '../api.js';
import { activityCharts, rangePicker } from '../charts.js';
import { card, link, pageHeader, table } from '../components.js';
import { h } from '../dom.js';
import { formatDuration, humanize, pluralize } from '../format.js';
import { queueActions, queueStatus, stateTiles, workersOf } from './queues.js';

const declaredTaskTable = (tasks) => table(tasks, (task) => task.name, [
  ['Task', (task) => link('tasks', { queue: task.queue, name: task.name }, task.name), 'col-primary'],
  ['Priority', (task) => humanize(task.priority)],
  ['Delivery', (task) => humanize(task.delivery)],
  ['Limit', (task) => (task.limit ? link('limits', {}, task.limit) : h('span.faint', '–'))],
  ['Timeout', (task) => (task.timeout ? formatDuration(task.timeout) : h('span.faint', '–')), 'col-numeric'],
  ['Retries', (task) => task.retry.maxRetries, 'col-numeric'],
]);

export default ({ name = 'default', range }) => ({
  title: name,
  section: 'queues',
  load: () => Promise.all([`/queues/${encodeURIComponent(name)}`, `/queues/${encodeURIComponent(name)}/history`, ''].map((path) => get(path))),
  view([queue, { history }, { workers, tasks }]) {
    const declaredTasks = tasks.filter((task) => task.queue === name);
    return [
      pageHeader(name, {
        back: ['queues', 'Queues'],
        badge: queueStatus(queue, workers),
        description: `Served by ${pluralize(workersOf(queue, workers).length, 'worker')}`,
        controls: h('div.actions', rangePicker(history, 'queue', { name, range }), queueActions(queue)),
      }),
      stateTiles([queue], name),
      activityCharts(history, range),
      declaredTasks.length > 0 && card('Tasks declared in this application', declaredTaskTable(declaredTasks)),
    ];
  },
});
