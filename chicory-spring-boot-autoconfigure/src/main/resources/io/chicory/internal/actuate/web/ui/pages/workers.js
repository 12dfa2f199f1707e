import { confirm, field } from '../act.js';
import { get } from '../api.js';
import { h } from '../dom.js';
import { now, plural, sum, time } from '../format.js';
import { actions, button, card, count, empty, heading, meter, pill, queueLink, stack, table } from '../parts.js';

const SILENT_SECONDS = 30;

function status(worker) {
  if (!worker.running) return pill('Stopped');
  return now() - Date.parse(worker.lastHeartbeat) > SILENT_SECONDS * 1000 ? pill('Silent', 'warn') : pill('Running', 'good');
}

const cleanUp = () => confirm({
  title: 'Remove stale workers?',
  text: 'This only takes them off the list. Their tasks are not affected, and one that lives comes back with its next heartbeat.',
  fields: field('Seconds since the last heartbeat', h('input', { name: 'staleSeconds', type: 'number', min: 0, value: 60, required: true })),
  label: 'Remove',
  path: '/workers',
  body: { action: 'cleanup' },
  done: ({ changed }) => `Removed ${plural(changed, 'worker')}`,
});

export default () => ({
  title: 'Workers',
  section: 'workers',
  load: () => get('/workers'),
  view({ workers }) {
    const running = workers.filter((worker) => worker.running);
    return [
      heading('Workers', {
        about: `${sum(running, 'activeTasks')} of ${plural(sum(running, 'concurrency'), 'slot')} busy, as of each worker's last heartbeat.`,
        tools: actions(button('Remove stale workers', cleanUp)),
      }),
      card('', !workers.length ? empty('workers', 'No workers', 'None has sent a heartbeat lately. Without a result backend, workers are never listed.')
        : table(workers, (worker) => worker.workerId, [
          ['Worker', (worker) => stack(`${worker.hostname} · ${worker.pid}`, h('code', worker.workerId)), 'lead'],
          ['Status', status],
          ['Queues', (worker) => h('div.tags', worker.queues.map(queueLink))],
          ['Slots', (worker) => h('div.gauge', meter(worker.activeTasks, worker.concurrency, 'Busy slots'), `${worker.activeTasks} / ${worker.concurrency}`)],
          ['Attempts', (worker) => count(worker.tasksProcessed), 'figure'],
          ['Failed', (worker) => count(worker.tasksFailed), 'figure'],
          ['Started', (worker) => time(worker.startedAt), 'figure'],
          ['Heartbeat', (worker) => time(worker.lastHeartbeat), 'figure'],
        ])),
    ];
  },
});
