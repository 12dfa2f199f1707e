// Searches tasks page by page, for the Tasks page and the dead-letter group page. The endpoint examines a
// bounded number of tasks for each request, so a short page is not always the last.
import { showToast } from './actions.js';
import { get } from './api.js';
import { button } from './components.js';
import { h } from './dom.js';
import { formatNumber, pluralize } from './format.js';

const PAGE_SIZE = 50;
const MAX_REQUESTS_PER_SEARCH = 5;

/** Adds up to a page of matching tasks to the previous result, in a bounded number of requests. */
export async function searchTasks(filter, previous = { tasks: [], examined: 0, next: null }) {
  // Keyed by id, because a task that changes state during the search can be returned twice.
  const tasks = new Map(previous.tasks.map((task) => [task.id, task]));
  const targetSize = tasks.size + PAGE_SIZE;
  let { examined, next } = previous;
  for (let request = 0; request === 0 || (next && tasks.size < targetSize && request < MAX_REQUESTS_PER_SEARCH); request++) {
    const page = await get('/tasks', { ...filter, after: next, limit: targetSize - tasks.size });
    page.tasks.forEach((task) => tasks.set(task.id, task));
    examined += page.examined;
    next = page.next;
  }
  return { tasks: [...tasks.values()], examined, next, isPartialPage: tasks.size < targetSize };
}

/** Renders the number of tasks found, and a button that continues the search and updates `found`. */
export function searchFooter(filter, found, draw) {
  const loadMore = async () => {
    if (found.busy) return;
    found.busy = true;
    draw();
    await searchTasks(filter, found).then((more) => Object.assign(found, more), (error) => showToast(error.message, 'error'));
    found.busy = false;
    draw();
  };
  return Boolean(found.tasks.length || found.next) && h('footer.card-footer',
    h('span', `${pluralize(found.tasks.length, 'task')}${found.next ? ` so far, of ${formatNumber(found.examined)} looked at` : ''}`),
    found.next && button(found.busy ? 'Searching…' : found.isPartialPage ? 'Continue searching' : 'Show more', loadMore));
}
