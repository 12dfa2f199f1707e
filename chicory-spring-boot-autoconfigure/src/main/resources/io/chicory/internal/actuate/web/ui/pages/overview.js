// Renders the Overview page: alerts, task counts by state, activity charts and the table of queues.
import { get } from '../api.js';
import { activityCharts, rangePicker } from '../charts.js';
import { card, href, link, pageHeader } from '../components.js';
import { h } from '../dom.js';
import { formatSeconds, pluralize, sumBy } from '../format.js';
import { icon } from '../icons.js';
import { isUnserved, queueTable, stateTiles } from './queues.js';

const BACKLOG_ALERT_SECONDS = 60;
const MAX_ALERTS = 6;

/** Lists the problems that need attention, each as [tone, icon, title, detail, link]. */
function findAlerts(queues, workers) {
  const queueHref = (queue) => href('queue', { name: queue.name });
  const withDeadLetters = queues.filter((queue) => queue.deadLetters);
  return [
    ...queues.filter((queue) => isUnserved(queue, workers)).map((queue) =>
      ['error', 'workers', `No worker serves ${queue.name}`, `${pluralize(queue.ready, 'task')} ready`, queueHref(queue)]),
    ...queues.filter((queue) => !queue.paused && !isUnserved(queue, workers) && queue.oldestReadySeconds > BACKLOG_ALERT_SECONDS).map((queue) =>
      ['warning', 'clock', `${queue.name} is behind`, `Its oldest task has waited ${formatSeconds(queue.oldestReadySeconds)}`, queueHref(queue)]),
    ...queues.filter((queue) => queue.paused).map((queue) =>
      ['warning', 'pause', `${queue.name} is paused`, `${pluralize(queue.ready, 'task')} ready`, queueHref(queue)]),
    withDeadLetters.length > 0 && ['error', 'dead', pluralize(sumBy(withDeadLetters, 'deadLetters'), 'dead letter'),
      `In ${withDeadLetters.map((queue) => queue.name).join(', ')}`, href('dead-letters')],
  ].filter(Boolean);
}

function alertList(alerts) {
  return alerts.length > 0 && h('nav.alerts', { 'aria-label': 'Needs attention' },
    alerts.slice(0, MAX_ALERTS).map(([tone, iconName, title, detail, to]) =>
    h(`a.alert.${tone}`, { href: to, key: to }, icon(iconName), h('span', h('strong', title), h('span', detail)), icon('next'))));
}

export default (parameters) => ({
  title: 'Overview',
  section: '',
  load: () => Promise.all([get(''), get('/history')]),
  view([{ queues, workers }, { history }]) {
    const alerts = findAlerts(queues, workers);
    const running = workers.filter((worker) => worker.running);
    const summary = alerts.length ? `${pluralize(alerts.length, 'thing')} to look at` : 'Nothing needs attention';
    return [
      pageHeader('Overview', {
        description: `${pluralize(queues.length, 'queue')} · ${pluralize(running.length, 'worker')} · ${summary}`,
        controls: rangePicker(history, '', parameters),
      }),
      alertList(alerts),
      stateTiles(queues),
      activityCharts(history, parameters.range),
      card('Queues', queueTable(queues, workers), link('queues', {}, 'All queues')),
    ];
  },
});
