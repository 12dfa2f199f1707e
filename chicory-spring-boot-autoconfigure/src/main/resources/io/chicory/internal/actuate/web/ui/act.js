// Carries out actions: asks first where that is due, then tells what happened.
import { post } from './api.js';
import { h, render } from './dom.js';
import { icon } from './icons.js';
import { button } from './parts.js';

export function toast(text, tone = 'good') {
  const message = h('div.toast', h(`span.${tone}`, icon(tone === 'good' ? 'done' : 'warning')), h('span', text));
  document.getElementById('toasts').append(message);
  setTimeout(() => message.remove(), tone === 'good' ? 6000 : 15000);
}

function succeed(text) {
  toast(text);
  dispatchEvent(new Event('chicory-changed'));
}

const underWay = new Set();

/** Does something that is safe without asking. A double click does it once. */
export async function act(path, body, done) {
  const request = path + JSON.stringify(body);
  if (underWay.has(request)) return;
  underWay.add(request);
  try {
    succeed(done(await post(path, body)));
  } catch (error) {
    toast(error.message, 'bad');
  } finally {
    underWay.delete(request);
  }
}

export const field = (label, control) => h('label.field', h('span', label), control);

/** Asks first. What is typed in the fields joins the body, and an error leaves it there to correct. */
export function confirm({ title, text, label, tone = 'danger', fields, path, body, done }) {
  const problem = h('p.problem', { role: 'alert' });
  const submit = h(`button.button.${tone}`, label);
  const back = button('Go back', () => dialog.close());
  const onsubmit = async (event) => {
    event.preventDefault();
    const typed = Object.fromEntries(new FormData(event.target));
    submit.disabled = true;
    render(submit, 'Working…');
    render(back, 'Close');
    try {
      const answer = await post(path, { ...body, ...typed });
      dialog.close();
      succeed(done(answer));
    } catch (error) {
      if (!dialog.open) toast(error.message, 'bad');
      render(problem, error.message);
      render(submit, label);
      submit.disabled = false;
      submit.focus();
    }
  };
  const dialog = h('dialog', { 'aria-labelledby': 'dialog-title' }, h('form', { onsubmit },
    h('h2', { id: 'dialog-title' }, title), h('p', text), fields, problem, h('div.actions', back, submit)));
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}
