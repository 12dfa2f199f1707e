// Renders the Workers page, which lists each worker as of its last heartbeat and removes stale workers.
import { confirmAction, formField } from '../actions.js';
import { get } from '../api.js';
import {
  actionButtons, button, card, countCell, emptyState, pageHeader, pill, progressBar, queueLink, table,
  twoLines,
} from '../components.js';
import { h } from '../dom.js';
import { pluralize, relativeTime, serverNow, sumBy } from '../format.js';

const STALE_HEARTBEAT_SECONDS = 30;

function workerStatus(worker) {
  if (!worker.running) return pill('Stopped');
  return serverNow() - Date.parse(worker.lastHeartbeat) > STALE_HEARTBEAT_SECONDS * 1000 ? pill('Silent', 'warning') : pill('Running', 'success');
}

const confirmRemoveStale = () => confirmAction({
  title: 'Remove stale workers?',
  text: 'This only takes them off the list. Their tasks are not affected, and one that lives comes back with its next heartbeat.',
  fields: formField('Seconds since the last heartbeat', h('input', { name: 'staleSeconds', type: 'number', min: 0, value: 60, required: true })),
  label: 'Remove',
  path: '/workers',
  body: { action: 'cleanup' },
  successMessage: ({ changed }) => `Removed ${pluralize(changed, 'worker')}`,
});

export default () => ({
  title: 'Workers',
  section: 'workers',
  load: () => get('/workers'),
  view({ workers }) {
    const running = workers.filter((worker) => worker.running);
    return [
      pageHeader('Workers', {
        description: `${sumBy(running, 'activeTasks')} of ${pluralize(sumBy(running, 'concurrency'), 'slot')} busy, as of each worker's last heartbeat.`,
        controls: actionButtons(button('Remove stale workers', confirmRemoveStale)),
      }),
      card('', !workers.length ? emptyState('workers', 'No workers', 'None has sent a heartbeat lately. Without a result backend, workers are never listed.')
        : table(workers, (worker) => worker.workerId, [
          ['Worker', (worker) => twoLines(`${worker.hostname} · ${worker.pid}`, h('code', worker.workerId)), 'col-primary'],
          ['Status', workerStatus],
          ['Queues', (worker) => h('div.tags', worker.queues.map(queueLink))],
          ['Slots', (worker) =>
            h('div.gauge', progressBar(worker.activeTasks, worker.concurrency, 'Busy slots'), `${worker.activeTasks} / ${worker.concurrency}`)],
          ['Attempts', (worker) => countCell(worker.tasksProcessed), 'col-numeric'],
          ['Failed', (worker) => countCell(worker.tasksFailed), 'col-numeric'],
          ['Started', (worker) => relativeTime(worker.startedAt), 'col-numeric'],
          ['Heartbeat', (worker) => relativeTime(worker.lastHeartbeat), 'col-numeric'],
        ])),
    ];
  },
});
