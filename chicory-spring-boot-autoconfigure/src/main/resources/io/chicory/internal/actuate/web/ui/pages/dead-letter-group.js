// Renders the page of one dead-letter group: the dead letters of a queue that share a task name and an error
// type. The user can replay or delete a selection, or the whole group.
import { session } from '../api.js';
import { card, countCell, emptyState, link, pageHeader, queueLink, sensitiveValue, table, taskName } from '../components.js';
import { h } from '../dom.js';
import { pluralize, relativeTime } from '../format.js';
import { searchFooter, searchTasks } from '../task-search.js';
import { bulkActions, describeGroup } from './dead-letters.js';
import { argumentsCell } from './tasks.js';

export default ({ queue = 'default', name = '', errorType = '' }, { draw }) => {
  const filter = { queue, name, errorType, state: 'DEAD_LETTERED' };
  const selected = new Set();

  function checkbox(label, tasks) {
    const onchange = ({ target }) => {
      tasks.forEach((task) => (target.checked ? selected.add(task.id) : selected.delete(task.id)));
      draw();
    };
    return h('input', { type: 'checkbox', 'aria-label': label, checked: tasks.every((task) => selected.has(task.id)), onchange });
  }

  const deadLetterTable = (tasks) => table(tasks, (task) => task.id, [
    session.actions && [checkbox('Select all shown', tasks), (task) => checkbox(`Select ${task.id}`, [task]), 'col-checkbox'],
    ['Task', (task) => link('task', { id: task.id }, h('code', task.id)), 'col-primary'],
    ['Message', (task) => sensitiveValue(task.errorMessage, (text) => h('span.truncate', { title: text }, text)), 'col-wide'],
    ['Arguments', argumentsCell, 'col-wide'],
    ['Retries', (task) => countCell(task.retries), 'col-numeric'],
    ['Failed', (task) => relativeTime(task.time), 'col-numeric'],
  ]);

  return {
    title: 'Dead letters',
    section: 'dead-letters',
    manualRefresh: true,
    load: () => searchTasks(filter),
    view(found) {
      const ids = found.tasks.map((task) => task.id).filter((id) => selected.has(id));
      return [
        pageHeader(taskName(name), { back: ['dead-letters', 'Dead letters'], description: [h('code.error', errorType), ' in ', queueLink(queue)] }),
        card('Oldest first', [
          found.tasks.length ? deadLetterTable(found.tasks)
            : emptyState('done', found.next ? 'None so far' : 'None left', 'No dead letter with this task and error was found.'),
          searchFooter(filter, found, draw),
        ], ids.length ? bulkActions(queue, { ids: ids.join('\n') }, pluralize(ids.length, 'dead letter'), ` ${ids.length} selected`)
          : found.tasks.length > 0 && bulkActions(queue, { name, errorType }, describeGroup(name, errorType), ' all')),
      ];
    },
  };
};
