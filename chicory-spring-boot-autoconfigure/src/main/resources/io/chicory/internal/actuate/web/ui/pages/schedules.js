import { act, confirm } from '../act.js';
import { get, session } from '../api.js';
import { h } from '../dom.js';
import { duration, time } from '../format.js';
import { actions, button, card, empty, heading, link, pager, pill, queueLink, stack, table } from '../parts.js';

function scheduleActions({ id, paused, declaredBy }) {
  const simple = (label, action, done) => button(label, () => act('/schedules', { action, id }, done));
  return actions(
    simple('Run now', 'trigger', ({ changed }) => (changed ? `Started ${id}` : `The last run of ${id} has not ended`)),
    paused ? simple('Resume', 'resume', () => `Resumed ${id}`) : simple('Pause', 'pause', () => `Paused ${id}`),
    button('Delete', () => confirm({
      title: `Delete ${id}?`,
      text: declaredBy ? `It is declared by ${declaredBy}, so it can be deleted only once that application no longer runs.` : 'It will not fire again. A run that has started goes on.',
      label: 'Delete',
      path: '/schedules',
      body: { action: 'delete', id },
      done: () => `Deleted ${id}`,
    }), 'risky'));
}

export default ({ after }) => ({
  title: 'Schedules',
  section: 'schedules',
  load: () => get('/schedules', { after }),
  view: ({ schedules, next }) => [
    heading('Schedules', { about: 'Recurring tasks, from every application that shares this broker.' }),
    card('', [
      !schedules.length ? empty('schedules', 'No schedules', 'Put @Recurring on a task, or register a schedule with TaskSchedules.')
        : table(schedules, (schedule) => schedule.id, [
          ['Schedule', (schedule) => stack(schedule.taskName, h('code', schedule.id)), 'lead'],
          ['Status', (schedule) => (schedule.paused ? pill('Paused', 'warn') : pill('Active', 'good'))],
          ['Runs', (schedule) => (schedule.cron ? stack(h('code', schedule.cron), schedule.zone) : `Every ${duration(schedule.every)}`)],
          ['Queue', (schedule) => queueLink(schedule.queue)],
          ['Last run', ({ lastRun, lastTaskId }) => (lastTaskId ? link('task', { id: lastTaskId }, time(lastRun)) : time(lastRun)), 'figure'],
          ['Next run', (schedule) => time(schedule.nextRun), 'figure'],
          session.actions && ['Actions', scheduleActions, 'tools'],
        ]),
      pager('schedules', { after }, next),
    ]),
  ],
});
