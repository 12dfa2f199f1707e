// Renders the buttons on a task's page, which replay or delete a dead letter, and move or cancel a task that
// has not ended.
import { confirmAction, formField, performAction } from '../actions.js';
import { session } from '../api.js';
import { actionButtons, button, taskName } from '../components.js';
import { h } from '../dom.js';

function deadLetterButtons({ summary: { id, name, queue }, arguments: json }) {
  const path = `/queues/${queue}/dead-letters`;
  return [
    button('Replay', () => performAction(path, { action: 'replay', id }, () => 'Replayed the task'), 'primary'),
    session.values && json && button('Edit and replay', () => confirmAction({
      title: 'Replay with other arguments?',
      text: `${taskName(name)} keeps its id, headers and keys. Steps that have finished do not run again.`,
      label: 'Replay',
      tone: 'primary',
      fields: formField('Arguments, as a JSON array', h('textarea', { name: 'arguments', rows: 8, required: true, spellcheck: 'false' }, json)),
      path,
      body: { action: 'replay', id },
      successMessage: () => 'Replayed the task',
    })),
    button('Delete', () => confirmAction({
      title: 'Delete this dead letter?',
      text: `${taskName(name)} can then never be replayed.`,
      label: 'Delete',
      path,
      body: { action: 'delete', id },
      successMessage: () => 'Deleted the dead letter',
    }), 'danger-outline'),
  ];
}

const isMovable = ({ summary: { state }, steps }) => state === 'SCHEDULED' || state === 'RETRY' ||
  (state === 'WAITING' && steps.some((step) => step.kind === 'SLEEP' && !step.done));

const moveButtons = ({ id, name }) => [
  button('Run now', () => performAction('/tasks', { action: 'run-now', id }, () => 'The task is ready to run'), 'primary'),
  button('Reschedule', () => confirmAction({
    title: 'Reschedule this task?',
    text: `${taskName(name)} will wait until the new time.`,
    label: 'Reschedule',
    tone: 'primary',
    fields: formField('Due, in your time zone', h('input', { name: 'at', type: 'datetime-local', required: true })),
    readFields: ({ at }) => ({ at: new Date(at).toISOString() }),
    path: '/tasks',
    body: { action: 'reschedule', id },
    successMessage: () => 'Rescheduled the task',
  })),
];

const cancelButton = ({ id, name }) => button('Cancel task', () => confirmAction({
  title: 'Cancel this task?',
  text: `${taskName(name)} will be interrupted if it is running, and will not run again.`,
  label: 'Cancel task',
  path: '/tasks',
  body: { action: 'cancel', id },
  successMessage: () => 'Cancelled the task',
}), 'danger-outline');

export const taskActions = (task, isActive) => actionButtons(
  task.summary.state === 'DEAD_LETTERED' && deadLetterButtons(task),
  isMovable(task) && moveButtons(task.summary),
  isActive && cancelButton(task.summary));
