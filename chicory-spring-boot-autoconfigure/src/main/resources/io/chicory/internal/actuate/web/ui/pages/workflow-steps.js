// Renders a workflow's steps and waits as a timeline on the task page, with buttons to decide an approval or
// send a signal.
import { confirmAction, formField } from '../actions.js';
import { actionButtons, button, sensitiveValue } from '../components.js';
import { h } from '../dom.js';
import { relativeTime } from '../format.js';
import { icon } from '../icons.js';
import { decisionButtons, decisionList } from './approvals.js';

const signalButton = (id, name) => actionButtons(button('Send signal', () => confirmAction({
  title: `Send “${name}”`,
  text: 'The task goes on with this value. A signal can be sent only once.',
  fields: formField('Value, as JSON', h('textarea', { name: 'json', rows: 4, required: true, placeholder: '{"paid": true}' })),
  label: 'Send',
  tone: 'primary',
  path: '/tasks',
  body: { action: 'signal', id, name },
  successMessage: () => 'Sent the signal',
})));

export function stepTimeline(id, entries, taskIsActive) {
  return h('ol.timeline', entries.map((step) => {
    const isPending = taskIsActive && !step.done;
    const isApproval = step.kind === 'APPROVAL';
    return h('li', { key: `${step.kind} ${step.name}` },
      h(step.done ? 'span.success' : 'span.accent', { role: 'img', 'aria-label': step.done ? 'Done' : 'Not done' },
        icon(step.done ? 'done' : 'clock')),
      h('div.step',
        h('div.step-header', h('strong', step.name), h('span.tag', step.kind.toLowerCase()), relativeTime(step.time)),
        step.value !== 'null' && sensitiveValue(step.value,
          (text) => (isApproval ? h('p.message', text) : h('code.truncate', { title: text }, text))),
        isPending && h('p.description', step.needed > 1 && `${step.arrived} of ${step.needed} so far. `,
          step.deadline && [step.kind === 'SLEEP' ? 'Wakes ' : 'Times out ', relativeTime(step.deadline)]),
        decisionList(step.decisions),
        isPending && isApproval && decisionButtons(id, step.name, step.value),
        isPending && step.kind === 'SIGNAL' && !step.arrived && signalButton(id, step.name)));
  }));
}
