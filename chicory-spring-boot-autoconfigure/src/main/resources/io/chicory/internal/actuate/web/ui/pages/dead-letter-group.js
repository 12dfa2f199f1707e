import { session } from '../api.js';
import { h } from '../dom.js';
import { plural, time } from '../format.js';
import { card, count, data, empty, heading, link, queueLink, table, taskName } from '../parts.js';
import { search, searchFooter } from '../search.js';
import { bulkActions, describeGroup } from './dead-letters.js';
import { argumentsOf } from './tasks.js';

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

  const letters = (tasks) => table(tasks, (task) => task.id, [
    session.actions && [checkbox('Select all shown', tasks), (task) => checkbox(`Select ${task.id}`, [task]), 'choice'],
    ['Task', (task) => link('task', { id: task.id }, h('code', task.id)), 'lead'],
    ['Message', (task) => data(task.errorMessage, (text) => h('span.clip', { title: text }, text)), 'wide'],
    ['Arguments', argumentsOf, 'wide'],
    ['Retries', (task) => count(task.retries), 'figure'],
    ['Failed', (task) => time(task.time), 'figure'],
  ]);

  return {
    title: 'Dead letters',
    section: 'dead-letters',
    costly: true,
    load: () => search(filter),
    view(found) {
      const ids = found.tasks.map((task) => task.id).filter((id) => selected.has(id));
      return [
        heading(taskName(name), { back: ['dead-letters', 'Dead letters'], about: [h('code.bad', errorType), ' in ', queueLink(queue)] }),
        card('Oldest first', [
          found.tasks.length ? letters(found.tasks) : empty('done', found.next ? 'None so far' : 'None left', 'No dead letter with this task and error was found.'),
          searchFooter(filter, found, draw),
        ], ids.length ? bulkActions(queue, { ids: ids.join('\n') }, plural(ids.length, 'dead letter'), ` ${ids.length} selected`)
          : found.tasks.length > 0 && bulkActions(queue, { name, errorType }, describeGroup(name, errorType), ' all')),
      ];
    },
  };
};
