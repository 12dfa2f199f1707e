// Renders the Approvals page, which lists the workflows that wait for a decision. The task page reuses its
// buttons and its list of decisions.
import { confirmAction, formField } from '../actions.js';
import { get, session } from '../api.js';
import { actionButtons, button, card, emptyState, link, pageHeader, pagination, pill, sensitiveValue, taskName } from '../components.js';
import { h } from '../dom.js';
import { relativeTime } from '../format.js';

export function decisionButtons(id, name, description) {
  const openDialog = (action, label, tone, pastTense) => () => confirmAction({
    title: `${label} “${name}”?`,
    text: [session.values && description && h('span.quote', description), session.user && `This is recorded as the decision of ${session.user}.`],
    fields: [
      !session.user && formField('Your name', h('input', { name: 'by', required: true, maxlength: 200, autocomplete: 'name' })),
      formField('Reason (optional)', h('textarea', { name: 'reason', rows: 3, maxlength: 2000 })),
    ],
    label,
    tone,
    path: '/tasks',
    body: { action, id, name },
    successMessage: () => `${pastTense} “${name}”`,
  });
  return actionButtons(button('Approve', openDialog('approve', 'Approve', 'primary', 'Approved'), 'primary'),
    button('Reject', openDialog('reject', 'Reject', 'danger', 'Rejected'), 'danger-outline'));
}

export function decisionList(decisions) {
  return decisions.length > 0 && h('ul.decisions', decisions.map(({ approved, by, at, reason }) =>
    h('li', h(approved ? 'span.success' : 'span.error', approved ? 'Approved' : 'Rejected'), ' by ', h('strong', by), ' ',
      relativeTime(at), reason && [' · ', sensitiveValue(reason)])));
}

function approvalRow(approval) {
  return h('article.approval-request', { key: approval.cursor },
    h('div.step',
      h('div.step-header', h('h2', session.values ? approval.description : approval.name),
        approval.approvers > 1 && pill(`${approval.decisions.length} of ${approval.approvers} approvals`, 'accent')),
      !session.values && h('p', sensitiveValue(approval.description)),
      h('p.description', link('task', { id: approval.taskId }, taskName(approval.taskName)),
        ` asked for “${approval.name}” `, relativeTime(approval.requestedAt), ' · expires ', relativeTime(approval.deadline)),
      decisionList(approval.decisions)),
    decisionButtons(approval.taskId, approval.name, approval.description));
}

export default ({ after }) => ({
  title: 'Approvals',
  section: 'approvals',
  load: () => get('/approvals', { after }),
  view: ({ approvals, next }) => [
    pageHeader('Approvals', { description: 'Tasks that wait for a decision, oldest first.' }),
    card('', [
      approvals.length ? approvals.map(approvalRow)
        : emptyState('done', 'Nothing to decide', 'A task that calls awaitApproval appears here until it has its answer.'),
      pagination('approvals', { after }, next),
    ]),
  ],
});
