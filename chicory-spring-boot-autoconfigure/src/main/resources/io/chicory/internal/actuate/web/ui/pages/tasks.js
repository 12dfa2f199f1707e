// Renders the Tasks page, which searches the queues' tasks by filter, opens a task by id, and cancels the
// tasks that match.
import { confirmAction, formField } from '../actions.js';
import { get, session } from '../api.js';
import {
  actionButtons, button, card, countCell, emptyState, link, navigateOnSubmit, pageHeader, queueLink, sensitiveValue,
  stateName, statePill, table, taskName, twoLines,
} from '../components.js';
import { h } from '../dom.js';
import { pluralize, relativeTime, simpleName } from '../format.js';
import { searchFooter, searchTasks } from '../task-search.js';

const STATES = ['PENDING', 'STARTED', 'RETRY', 'SCHEDULED', 'WAITING', 'DEAD_LETTERED'];
const FILTER_LABELS = { limitKey: 'limit key', fairnessKey: 'fairness key' };

export const argumentsCell = (task) => sensitiveValue(task.arguments, (text) => h('code.truncate', { title: text }, text));

function selectBox(name, chosen, values, label = (value) => value) {
  return h('select', { name }, h('option', { value: '' }, 'Any'),
    [...new Set([...values, chosen])].filter(Boolean).map((value) => h('option', { value, selected: value === chosen }, label(value))));
}

function filterForm(filter, { queues, tasks }, refresh) {
  return h('form.filters', { role: 'search', onsubmit: navigateOnSubmit('tasks', refresh) },
    formField('Queue', selectBox('queue', filter.queue, queues.map((queue) => queue.name))),
    formField('State', selectBox('state', filter.state, STATES, stateName)),
    formField('Name', h('input', { name: 'name', value: filter.name, list: 'names', placeholder: 'Any', autocomplete: 'off' })),
    session.values && formField('Argument',
      h('input', { name: 'argument', value: filter.argument, placeholder: 'An exact value', autocomplete: 'off' })),
    session.values && formField('Limit key', h('input', { name: 'limitKey', value: filter.limitKey, placeholder: 'Any', autocomplete: 'off' })),
    session.values && formField('Fairness key', h('input', { name: 'fairnessKey', value: filter.fairnessKey, placeholder: 'Any', autocomplete: 'off' })),
    h('datalist', { id: 'names' }, tasks.map((task) => h('option', { value: task.name }))),
    h('button.button.primary', 'Search'));
}

function cancelMatching(filter) {
  const terms = Object.entries(filter).filter(([, value]) => value).map(([name, value]) => `${FILTER_LABELS[name] ?? name} “${name === 'state' ? stateName(value) : value}”`);
  confirmAction({
    title: terms.length ? 'Cancel all matching tasks?' : 'Cancel every task in every queue?',
    text: `This cancels every task${terms.length ? ` with ${terms.join(' and ')}` : ''}, whether or not it is listed here, and interrupts those that run. It cannot be undone.`,
    label: 'Cancel tasks',
    path: '/tasks',
    body: { action: 'cancel-matching', all: true, ...filter },
    successMessage: ({ changed }) => `Cancelled ${pluralize(changed, 'task')}`,
  });
}

const resultTable = (tasks) => table(tasks, (task) => task.id, [
  ['Task', (task) => twoLines(link('task', { id: task.id }, taskName(task.name)), h('code', task.id)), 'col-primary'],
  ['State', (task) => twoLines(statePill(task.state, task.throttled), task.errorType && simpleName(task.errorType))],
  ['Queue', (task) => queueLink(task.queue)],
  ['Arguments', argumentsCell, 'col-wide'],
  ['Retries', (task) => countCell(task.retries), 'col-numeric'],
  ['When', (task) => relativeTime(task.time), 'col-numeric'],
]);

export default ({ queue, state, name, argument, limitKey, fairnessKey }, { draw, refresh }) => {
  const filter = { queue, state, name, argument, limitKey, fairnessKey };
  return {
    title: 'Tasks',
    section: 'tasks',
    manualRefresh: true,
    load: () => Promise.all([searchTasks(filter), get('')]),
    view: ([found, overview]) => [
      pageHeader('Tasks', {
        description: 'Search the tasks that wait, run or are dead letters.',
        controls: h('form.id-lookup', { onsubmit: navigateOnSubmit('task', refresh) },
          h('input', { name: 'id', required: true, placeholder: 'Task id', 'aria-label': 'Task id', 'aria-keyshortcuts': '/', autocomplete: 'off' }),
          h('button.button', 'Open')),
      }),
      filterForm(filter, overview, refresh),
      card('Results', [
        found.tasks.length ? resultTable(found.tasks)
          : found.next ? emptyState('search', 'No match so far', 'There are more tasks to look through. Choosing a queue or a state makes that quicker.')
            : emptyState('search', 'No tasks match', 'A task that has ended is in no queue. Open it by its id.'),
        searchFooter(filter, found, draw),
      ], found.tasks.some((task) => task.state !== 'DEAD_LETTERED') &&
        actionButtons(button('Cancel all matching', () => cancelMatching(filter), 'danger-outline'))),
    ],
  };
};
