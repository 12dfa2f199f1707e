// One search through tasks. The endpoint looks at a bounded number for each request, so a page can
// be short and still not be the last.
import { get } from './api.js';
import { h } from './dom.js';
import { number, plural } from './format.js';
import { toast } from './act.js';
import { button } from './parts.js';

const PAGE = 50;
const REQUESTS_UNASKED = 5;

export async function search(filter, before = { tasks: [], examined: 0, next: null }) {
  // A task that moves meanwhile can be seen twice.
  const tasks = new Map(before.tasks.map((task) => [task.id, task]));
  const wanted = tasks.size + PAGE;
  let { examined, next } = before;
  for (let request = 0; request === 0 || (next && tasks.size < wanted && request < REQUESTS_UNASKED); request++) {
    const page = await get('/tasks', { ...filter, after: next, limit: wanted - tasks.size });
    page.tasks.forEach((task) => tasks.set(task.id, task));
    examined += page.examined;
    next = page.next;
  }
  return { tasks: [...tasks.values()], examined, next, short: tasks.size < wanted };
}

export function searchFooter(filter, found, draw) {
  const goOn = async () => {
    if (found.busy) return;
    found.busy = true;
    draw();
    await search(filter, found).then((more) => Object.assign(found, more), (error) => toast(error.message, 'bad'));
    found.busy = false;
    draw();
  };
  return Boolean(found.tasks.length || found.next) && h('footer.more',
    h('span', `${plural(found.tasks.length, 'task')}${found.next ? ` so far, of ${number(found.examined)} looked at` : ''}`),
    found.next && button(found.busy ? 'Searching…' : found.short ? 'Continue searching' : 'Show more', goOn));
}
