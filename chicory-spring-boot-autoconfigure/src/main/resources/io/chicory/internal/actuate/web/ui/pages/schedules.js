// Renders the Schedules page, where a schedule can be run at once, paused, resumed or deleted.
import { confirmAction, performAction } from '../actions.js';
import { get, session } from '../api.js';
import { actionButtons, button, card, emptyState, link, pageHeader, pagination, pill, queueLink, table, twoLines } from '../components.js';
import { h } from '../dom.js';
import { formatDuration, relativeTime } from '../format.js';

function scheduleActions({ id, paused, declaredBy }) {
  const immediateButton = (label, action, successMessage) => button(label, () => performAction('/schedules', { action, id }, successMessage));
  return actionButtons(
    immediateButton('Run now', 'trigger', ({ changed }) => (changed ? `Started ${id}` : `The last run of ${id} has not ended`)),
    paused ? immediateButton('Resume', 'resume', () => `Resumed ${id}`) : immediateButton('Pause', 'pause', () => `Paused ${id}`),
    button('Delete', () => confirmAction({
      title: `Delete ${id}?`,
      text: declaredBy ? `It is declared by ${declaredBy}, so it can be deleted only once that application no longer runs.`
        : 'It will not fire again. A run that has started goes on.',
      label: 'Delete',
      path: '/schedules',
      body: { action: 'delete', id },
      successMessage: () => `Deleted ${id}`,
    }), 'danger-outline'));
}

export default ({ after }) => ({
  title: 'Schedules',
  section: 'schedules',
  load: () => get('/schedules', { after }),
  view: ({ schedules, next }) => [
    pageHeader('Schedules', { description: 'Recurring tasks, from every application that shares this broker.' }),
    card('', [
      !schedules.length ? emptyState('schedules', 'No schedules', 'Put @Recurring on a task, or register a schedule with TaskSchedules.')
        : table(schedules, (schedule) => schedule.id, [
          ['Schedule', (schedule) => twoLines(schedule.taskName, h('code', schedule.id)), 'col-primary'],
          ['Status', (schedule) => (schedule.paused ? pill('Paused', 'warning') : pill('Active', 'success'))],
          ['Runs', (schedule) => (schedule.cron ? twoLines(h('code', schedule.cron), schedule.zone) : `Every ${formatDuration(schedule.every)}`)],
          ['Queue', (schedule) => queueLink(schedule.queue)],
          ['Last run', ({ lastRun, lastTaskId }) =>
            (lastTaskId ? link('task', { id: lastTaskId }, relativeTime(lastRun)) : relativeTime(lastRun)), 'col-numeric'],
          ['Next run', (schedule) => relativeTime(schedule.nextRun), 'col-numeric'],
          session.actions && ['Actions', scheduleActions, 'col-actions'],
        ]),
      pagination('schedules', { after }, next),
    ]),
  ],
});
