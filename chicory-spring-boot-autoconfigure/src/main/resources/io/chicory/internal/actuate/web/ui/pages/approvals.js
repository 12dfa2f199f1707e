import { confirm, field } from '../act.js';
import { get, session } from '../api.js';
import { h } from '../dom.js';
import { time } from '../format.js';
import { actions, button, card, data, empty, heading, link, pager, pill, taskName } from '../parts.js';

export function decide(id, name, description) {
  const ask = (action, label, tone, done) => () => confirm({
    title: `${label} “${name}”?`,
    text: [session.values && description && h('span.quote', description), session.user && `This is recorded as the decision of ${session.user}.`],
    fields: [
      !session.user && field('Your name', h('input', { name: 'by', required: true, maxlength: 200, autocomplete: 'name' })),
      field('Reason (optional)', h('textarea', { name: 'reason', rows: 3, maxlength: 2000 })),
    ],
    label,
    tone,
    path: '/tasks',
    body: { action, id, name },
    done: () => `${done} “${name}”`,
  });
  return actions(button('Approve', ask('approve', 'Approve', 'primary', 'Approved'), 'primary'), button('Reject', ask('reject', 'Reject', 'danger', 'Rejected'), 'risky'));
}

export function decisions(made) {
  return made.length > 0 && h('ul.decisions', made.map(({ approved, by, at, reason }) =>
    h('li', h(approved ? 'span.good' : 'span.bad', approved ? 'Approved' : 'Rejected'), ' by ', h('strong', by), ' ', time(at), reason && [' · ', data(reason)])));
}

function request(approval) {
  return h('article.request', { key: approval.cursor },
    h('div.step',
      h('div.line', h('h2', session.values ? approval.description : approval.name),
        approval.approvers > 1 && pill(`${approval.decisions.length} of ${approval.approvers} approvals`, 'accent')),
      !session.values && h('p', data(approval.description)),
      h('p.about', link('task', { id: approval.taskId }, taskName(approval.taskName)), ` asked for “${approval.name}” `, time(approval.requestedAt), ' · expires ', time(approval.deadline)),
      decisions(approval.decisions)),
    decide(approval.taskId, approval.name, approval.description));
}

export default ({ after }) => ({
  title: 'Approvals',
  section: 'approvals',
  load: () => get('/approvals', { after }),
  view: ({ approvals, next }) => [
    heading('Approvals', { about: 'Tasks that wait for a decision, oldest first.' }),
    card('', [
      approvals.length ? approvals.map(request) : empty('done', 'Nothing to decide', 'A task that calls awaitApproval appears here until it has its answer.'),
      pager('approvals', { after }, next),
    ]),
  ],
});
