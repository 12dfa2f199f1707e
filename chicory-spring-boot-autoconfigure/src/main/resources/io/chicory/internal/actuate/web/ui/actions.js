// Posts an operator's action to the endpoint, after a confirmation dialog where one is needed, and shows the
// result in a toast.
import { post } from './api.js';
import { button } from './components.js';
import { h, render } from './dom.js';
import { icon } from './icons.js';

export function showToast(text, tone = 'success') {
  const message = h('div.toast', h(`span.${tone}`, icon(tone === 'success' ? 'done' : 'warning')), h('span', text));
  document.getElementById('toasts').append(message);
  setTimeout(() => message.remove(), tone === 'success' ? 6000 : 15000);
}

/** Shows a success toast, and fires the event on which app.js reloads the page's data. */
function reportSuccess(text) {
  showToast(text);
  dispatchEvent(new Event('chicory-changed'));
}

const requestsInFlight = new Set();

/**
 * Posts an action that needs no confirmation. An identical request is ignored while the first is in flight,
 * so a double click acts once. `successMessage` turns the response into the toast's text.
 */
export async function performAction(path, body, successMessage) {
  const requestKey = path + JSON.stringify(body);
  if (requestsInFlight.has(requestKey)) return;
  requestsInFlight.add(requestKey);
  try {
    reportSuccess(successMessage(await post(path, body)));
  } catch (error) {
    showToast(error.message, 'error');
  } finally {
    requestsInFlight.delete(requestKey);
  }
}

export const formField = (label, control) => h('label.field', h('span', label), control);

/**
 * Opens a confirmation dialog, and posts the action when the user submits it. The values of `fields` are
 * added to `body`, after `readFields` has converted them. After an error the dialog stays open, so that the user
 * can correct the values.
 */
export function confirmAction({ title, text, label, tone = 'danger', fields, readFields = (values) => values, path, body, successMessage }) {
  const errorMessage = h('p.form-error', { role: 'alert' });
  const submitButton = h(`button.button.${tone}`, label);
  const closeButton = button('Go back', () => dialog.close());
  const onsubmit = async (event) => {
    event.preventDefault();
    const formValues = Object.fromEntries(new FormData(event.target));
    submitButton.disabled = true;
    render(submitButton, 'Working…');
    render(closeButton, 'Close');
    try {
      const response = await post(path, { ...body, ...readFields(formValues) });
      dialog.close();
      reportSuccess(successMessage(response));
    } catch (error) {
      if (!dialog.open) showToast(error.message, 'error');
      render(errorMessage, error.message);
      render(submitButton, label);
      submitButton.disabled = false;
      submitButton.focus();
    }
  };
  const dialog = h('dialog', { 'aria-labelledby': 'dialog-title' }, h('form', { onsubmit },
    h('h2', { id: 'dialog-title' }, title), h('p', text), fields, errorMessage, h('div.actions', closeButton, submitButton)));
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}
