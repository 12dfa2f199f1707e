import { confirm, field } from '../act.js';
import { get, session } from '../api.js';
import { h } from '../dom.js';
import { plural, simpleName, time } from '../format.js';
import { actions, button, card, count, data, empty, heading, href, link, queueLink, stack, stateName, statePill, table, taskName } from '../parts.js';
import { search, searchFooter } from '../search.js';

const STATES = ['PENDING', 'STARTED', 'RETRY', 'SCHEDULED', 'WAITING', 'DEAD_LETTERED'];

export const argumentsOf = (task) => data(task.arguments, (text) => h('code.clip', { title: text }, text));

function goTo(page, refresh) {
  return (event) => {
    event.preventDefault();
    const address = href(page, Object.fromEntries([...new FormData(event.target)].filter(([, value]) => value)));
    if (address === location.hash) refresh();
    location.hash = address;
  };
}

function select(name, chosen, values, label = (value) => value) {
  return h('select', { name }, h('option', { value: '' }, 'Any'),
    [...new Set([...values, chosen])].filter(Boolean).map((value) => h('option', { value, selected: value === chosen }, label(value))));
}

function filters(filter, { queues, tasks }, refresh) {
  return h('form.filters', { role: 'search', onsubmit: goTo('tasks', refresh) },
    field('Queue', select('queue', filter.queue, queues.map((queue) => queue.name))),
    field('State', select('state', filter.state, STATES, stateName)),
    field('Name', h('input', { name: 'name', value: filter.name, list: 'names', placeholder: 'Any', autocomplete: 'off' })),
    session.values && field('Argument', h('input', { name: 'argument', value: filter.argument, placeholder: 'An exact value', autocomplete: 'off' })),
    h('datalist', { id: 'names' }, tasks.map((task) => h('option', { value: task.name }))),
    h('button.button.primary', 'Search'));
}

function cancelMatching(filter) {
  const terms = Object.entries(filter).filter(([, value]) => value).map(([name, value]) => `${name} “${name === 'state' ? stateName(value) : value}”`);
  confirm({
    title: terms.length ? 'Cancel all matching tasks?' : 'Cancel every task in every queue?',
    text: `This cancels every task${terms.length ? ` with ${terms.join(' and ')}` : ''}, whether or not it is listed here, and interrupts those that run. It cannot be undone.`,
    label: 'Cancel tasks',
    path: '/tasks',
    body: { action: 'cancel-matching', all: true, ...filter },
    done: ({ changed }) => `Cancelled ${plural(changed, 'task')}`,
  });
}

const results = (tasks) => table(tasks, (task) => task.id, [
  ['Task', (task) => stack(link('task', { id: task.id }, taskName(task.name)), h('code', task.id)), 'lead'],
  ['State', (task) => stack(statePill(task.state, task.throttled), task.errorType && simpleName(task.errorType))],
  ['Queue', (task) => queueLink(task.queue)],
  ['Arguments', argumentsOf, 'wide'],
  ['Retries', (task) => count(task.retries), 'figure'],
  ['When', (task) => time(task.time), 'figure'],
]);

export default ({ queue, state, name, argument }, { draw, refresh }) => {
  const filter = { queue, state, name, argument };
  return {
    title: 'Tasks',
    section: 'tasks',
    costly: true,
    load: () => Promise.all([search(filter), get('')]),
    view: ([found, overview]) => [
      heading('Tasks', {
        about: 'Search the tasks that wait, run or are dead letters.',
        tools: h('form.lookup', { onsubmit: goTo('task', refresh) },
          h('input', { name: 'id', required: true, placeholder: 'Task id', 'aria-label': 'Task id', 'aria-keyshortcuts': '/', autocomplete: 'off' }),
          h('button.button', 'Open')),
      }),
      filters(filter, overview, refresh),
      card('Results', [
        found.tasks.length ? results(found.tasks)
          : found.next ? empty('search', 'No match so far', 'There are more tasks to look through. Choosing a queue or a state makes that quicker.')
            : empty('search', 'No tasks match', 'A task that has ended is in no queue. Open it by its id.'),
        searchFooter(filter, found, draw),
      ], found.tasks.some((task) => task.state !== 'DEAD_LETTERED') && actions(button('Cancel all matching', () => cancelMatching(filter), 'risky'))),
    ],
  };
};
