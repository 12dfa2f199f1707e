import { act, confirm, toast } from '../act.js';
import { get, session } from '../api.js';
import { h } from '../dom.js';
import { json, simpleName, time, words } from '../format.js';
import { actions, button, card, data, facts, heading, link, meter, padded, queueLink, stack, statePill, table, taskName } from '../parts.js';
import { steps } from './steps.js';

const TIME_LABELS = { PENDING: 'Ready', STARTED: 'Ready', SCHEDULED: 'Due', RETRY: 'Next attempt', WAITING: 'Wait ends' };
const LIBRARY_FRAME = /^\s+(at (java|jdk|jakarta|org\.springframework|io\.micrometer|io\.chicory\.internal)\.|\.\.\. \d)/;

const isLive = (state) => Object.hasOwn(TIME_LABELS, state);

function taskActions({ id, name, queue, state }) {
  const path = `/queues/${queue}/dead-letters`;
  return actions(
    state === 'DEAD_LETTERED' && [
      button('Replay', () => act(path, { action: 'replay', id }, () => 'Replayed the task'), 'primary'),
      button('Delete', () => confirm({
        title: 'Delete this dead letter?',
        text: `${taskName(name)} can then never be replayed.`,
        label: 'Delete',
        path,
        body: { action: 'delete', id },
        done: () => 'Deleted the dead letter',
      }), 'risky'),
    ],
    isLive(state) && button('Cancel task', () => confirm({
      title: 'Cancel this task?',
      text: `${taskName(name)} will be interrupted if it is running, and will not run again.`,
      label: 'Cancel task',
      path: '/tasks',
      body: { action: 'cancel', id },
      done: () => 'Cancelled the task',
    }), 'risky'));
}

function copy(text) {
  // Browsers offer the clipboard only over HTTPS and on localhost.
  return navigator.clipboard && button('Copy', () => navigator.clipboard.writeText(text).then(() => toast('Copied'), (error) => toast(error.message, 'bad')));
}

// The causes and the application's own frames stand out.
function stackTrace(text) {
  return h('pre.trace', { tabindex: 0 }, text.split(/^/m).map((line) => (LIBRARY_FRAME.test(line) ? line : h('strong', line))));
}

function error({ summary, trace }) {
  return summary.errorType && card(isLive(summary.state) ? 'Last error' : 'Error', [
    padded(h('code.bad', summary.errorType), h('p.message', data(summary.errorMessage))),
    trace && h('details', { open: true }, h('summary', 'Stack trace'), data(trace, stackTrace)),
  ]);
}

function progress({ fraction, message }) {
  return card('Progress', padded(meter(fraction, 1, 'Progress'), message && h('p.message', data(message))), h('strong', `${Math.round(fraction * 100)}%`));
}

const value = (title, text) => text && card(title, data(text, json), session.values && copy(text));

const attempts = (failed) => table(failed, (attempt) => attempt.failedAt, [
  ['Error', (attempt) => stack(simpleName(attempt.errorType), data(attempt.errorMessage)), 'lead'],
  ['Failed', (attempt) => time(attempt.failedAt), 'figure'],
]);

const children = (called) => table(called, (child) => child.id, [
  ['Call', (child) => stack(link('task', { id: child.id }, child.call), h('code', child.id)), 'lead'],
  ['State', (child) => statePill(child.state), 'figure'],
]);

function details({ summary, workerId, parentId }) {
  return facts([
    ['Id', h('code', summary.id)],
    ['Queue', summary.queue && queueLink(summary.queue)],
    ['Priority', summary.priority && words(summary.priority)],
    ['Retries', summary.retries],
    [TIME_LABELS[summary.state] ?? 'Ended', summary.time && time(summary.time)],
    ['Worker', workerId && link('workers', {}, h('code', workerId))],
    ['Parent', parentId && link('task', { id: parentId }, h('code', parentId))],
  ]);
}

export default ({ id = '' }) => ({
  title: 'Task',
  section: 'tasks',
  ifMissing: '. It may have been deleted, or have ended with a result that expired or was not kept.',
  load: () => get('/tasks', { id }),
  view(task) {
    const { summary } = task;
    const headers = Object.entries(task.headers);
    return [
      heading(taskName(summary.name), {
        back: summary.state === 'DEAD_LETTERED' ? ['dead-letters', 'Dead letters'] : ['tasks', 'Tasks'],
        badge: statePill(summary.state, summary.throttled),
        tools: taskActions(summary),
      }),
      h('div.columns',
        h('div.column',
          error(task),
          task.progress && progress(task.progress),
          task.steps.length > 0 && card('Steps', steps(id, task.steps, isLive(summary.state))),
          value('Result', task.result),
          task.warnings.length > 0 && card('Warnings', padded(task.warnings.map((warning) => h('p.message', data(warning))))),
          value('Arguments', task.arguments),
          task.attempts.length > 0 && card('Attempts that were retried', attempts(task.attempts))),
        h('div.column',
          card('Details', details(task)),
          headers.length > 0 && card('Headers', facts(headers.map(([name, text]) => [name, h('code', data(text))]))),
          task.children.length > 0 && card('Children', children(task.children)))),
    ];
  },
});
