// Renders the page of one task: its state, error, progress, workflow steps, result, arguments and children.
import { showToast } from '../actions.js';
import { get, session } from '../api.js';
import {
  button, card, cardBody, definitionList, link, pageHeader, progressBar, queueLink,
  sensitiveValue, statePill, table, taskName, twoLines,
} from '../components.js';
import { h } from '../dom.js';
import { formatDuration, humanize, jsonBlock, relativeTime, simpleName } from '../format.js';
import { taskActions } from './task-actions.js';
import { stepTimeline } from './workflow-steps.js';

/** The label of a task's timestamp, for each state in which the task has not ended. */
const TIME_LABELS = { PENDING: 'Ready', STARTED: 'Ready', SCHEDULED: 'Due', RETRY: 'Next attempt', WAITING: 'Wait ends' };
const LIBRARY_FRAME = /^\s+(at (java|jdk|jakarta|org\.springframework|io\.micrometer|io\.chicory\.internal)\.|\.\.\. \d)/;

const isActive = (state) => Object.hasOwn(TIME_LABELS, state);

function copyButton(text) {
  // Browsers offer the clipboard only over HTTPS and on localhost.
  return navigator.clipboard && button('Copy',
    () => navigator.clipboard.writeText(text).then(() => showToast('Copied'), (error) => showToast(error.message, 'error')));
}

// Emphasizes the exceptions' messages and the application's own frames over the frames of libraries.
function stackTrace(text) {
  return h('pre.stack-trace', { tabindex: 0 }, text.split(/^/m).map((line) => (LIBRARY_FRAME.test(line) ? line : h('strong', line))));
}

function errorCard({ summary, trace }) {
  return summary.errorType && card(isActive(summary.state) ? 'Last error' : summary.state === 'CANCELLED' ? 'Reason' : 'Error', [
    cardBody(h('code.error', summary.errorType), h('p.message', sensitiveValue(summary.errorMessage))),
    trace && h('details', { open: true }, h('summary', 'Stack trace'), sensitiveValue(trace, stackTrace)),
  ]);
}

function progressCard({ fraction, message }) {
  return card('Progress', cardBody(progressBar(fraction, 1, 'Progress'), message && h('p.message', sensitiveValue(message))),
    h('strong', `${Math.round(fraction * 100)}%`));
}

const jsonCard = (title, text) => text && card(title, sensitiveValue(text, jsonBlock), session.values && copyButton(text));

const attemptTable = (attempts) => table(attempts, (attempt) => attempt.failedAt, [
  ['Error', (attempt) => twoLines(simpleName(attempt.errorType), sensitiveValue(attempt.errorMessage)), 'col-primary'],
  ['Failed', (attempt) => relativeTime(attempt.failedAt), 'col-numeric'],
]);

const childTable = (children) => table(children, (child) => child.id, [
  ['Call', (child) => twoLines(link('task', { id: child.id }, child.call), h('code', child.id)), 'col-primary'],
  ['State', (child) => statePill(child.state), 'col-numeric'],
]);

function detailList({ summary, workerId, parentId }) {
  const keyLink = (filter) => sensitiveValue(summary[filter], (key) => link('tasks', { [filter]: key }, h('code', key)));
  return definitionList([
    ['Id', h('code', summary.id)],
    ['Queue', summary.queue && queueLink(summary.queue)],
    ['Priority', summary.priority && humanize(summary.priority)],
    ['Limit key', keyLink('limitKey')],
    ['Fairness key', keyLink('fairnessKey')],
    ['Expiry', summary.expiry && formatDuration(summary.expiry)],
    ['Retries', summary.retries],
    [TIME_LABELS[summary.state] ?? 'Ended', summary.time && relativeTime(summary.time)],
    ['Worker', workerId && link('workers', {}, h('code', workerId))],
    ['Parent', parentId && link('task', { id: parentId }, h('code', parentId))],
  ]);
}

export default ({ id = '' }) => ({
  title: 'Task',
  section: 'tasks',
  notFoundHint: '. It may have been deleted, or have ended with a result that expired or was not kept.',
  load: () => get('/tasks', { id }),
  view(task) {
    const { summary } = task;
    const headers = Object.entries(task.headers);
    return [
      pageHeader(taskName(summary.name), {
        back: summary.state === 'DEAD_LETTERED' ? ['dead-letters', 'Dead letters'] : ['tasks', 'Tasks'],
        badge: statePill(summary.state, summary.throttled),
        controls: taskActions(task, isActive(summary.state)),
      }),
      h('div.columns',
        h('div.column',
          errorCard(task),
          task.progress && progressCard(task.progress),
          task.steps.length > 0 && card('Steps', stepTimeline(id, task.steps, isActive(summary.state))),
          jsonCard('Result', task.result),
          task.warnings.length > 0 && card('Warnings', cardBody(task.warnings.map((warning) => h('p.message', sensitiveValue(warning))))),
          jsonCard('Arguments', task.arguments),
          task.attempts.length > 0 && card('Attempts that were retried', attemptTable(task.attempts))),
        h('div.column',
          card('Details', detailList(task)),
          headers.length > 0 && card('Headers', definitionList(headers.map(([name, text]) => [name, h('code', sensitiveValue(text))]))),
          task.children.length > 0 && card('Children', childTable(task.children)))),
    ];
  },
});
