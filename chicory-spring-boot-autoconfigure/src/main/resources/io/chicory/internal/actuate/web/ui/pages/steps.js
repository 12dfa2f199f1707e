// A workflow's steps and waits, as a timeline.
import { confirm, field } from '../act.js';
import { h } from '../dom.js';
import { time } from '../format.js';
import { icon } from '../icons.js';
import { actions, button, data } from '../parts.js';
import { decide, decisions } from './approvals.js';

const signal = (id, name) => actions(button('Send signal', () => confirm({
  title: `Send “${name}”`,
  text: 'The task goes on with this value. A signal can be sent only once.',
  fields: field('Value, as JSON', h('textarea', { name: 'json', rows: 4, required: true, placeholder: '{"paid": true}' })),
  label: 'Send',
  tone: 'primary',
  path: '/tasks',
  body: { action: 'signal', id, name },
  done: () => 'Sent the signal',
})));

export function steps(id, entries, live) {
  return h('ol.timeline', entries.map((step) => {
    const open = live && !step.done;
    const isApproval = step.kind === 'APPROVAL';
    return h('li', { key: `${step.kind} ${step.name}` },
      h(step.done ? 'span.good' : 'span.accent', { role: 'img', 'aria-label': step.done ? 'Done' : 'Not done' }, icon(step.done ? 'done' : 'clock')),
      h('div.step',
        h('div.line', h('strong', step.name), h('span.tag', step.kind.toLowerCase()), time(step.time)),
        step.value !== 'null' && data(step.value, (text) => (isApproval ? h('p.message', text) : h('code.clip', { title: text }, text))),
        open && h('p.about', step.needed > 1 && `${step.arrived} of ${step.needed} so far. `, step.deadline && [step.kind === 'SLEEP' ? 'Wakes ' : 'Times out ', time(step.deadline)]),
        decisions(step.decisions),
        open && isApproval && decide(id, step.name, step.value),
        open && step.kind === 'SIGNAL' && !step.arrived && signal(id, step.name)));
  }));
}
