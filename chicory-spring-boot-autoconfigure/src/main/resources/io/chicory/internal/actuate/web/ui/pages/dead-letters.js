// Renders the Dead letters page, which groups each queue's dead letters by task name and error type.
import { confirmAction } from '../actions.js';
import { get, session } from '../api.js';
import { actionButtons, button, card, emptyState, link, pageHeader, table, taskName } from '../components.js';
import { h } from '../dom.js';
import { formatNumber, pluralize, relativeTime, simpleName, sumBy } from '../format.js';

/**
 * Renders the Replay and Delete buttons for some of a queue's dead letters. `selection` holds the request
 * fields that choose the dead letters, and `selectionLabel` names them in the dialog.
 */
export function bulkActions(queue, selection, selectionLabel, suffix = '') {
  const openDialog = (action, label, tone, text, pastTense) => () => confirmAction({
    title: `${label} ${selectionLabel}?`,
    text,
    label,
    tone,
    path: `/queues/${encodeURIComponent(queue)}/dead-letters`,
    body: { action, ...selection },
    successMessage: ({ changed }) => `${pastTense} ${pluralize(changed, 'dead letter')}`,
  });
  return actionButtons(
    button(`Replay${suffix}`, openDialog('replay', 'Replay', 'primary', `Each goes back to ${queue}, with all its retries.`, 'Replayed')),
    button(`Delete${suffix}`, openDialog('delete', 'Delete', 'danger', 'What is deleted can never be replayed.', 'Deleted'), 'danger-outline'));
}

export const describeGroup = (name, errorType) => `every ${taskName(name)} that failed with ${simpleName(errorType)}`;

function queueCard({ name: queue, deadLetters, groups }) {
  const selection = (group) => ({ name: group.taskName, errorType: group.errorType });
  const grouped = sumBy(groups, 'count');
  return card(queue, [
    table(groups, (group) => `${group.taskName} ${group.errorType}`, [
      ['Task', (group) => link('dead-letter-group', { queue, ...selection(group) }, taskName(group.taskName)), 'col-primary col-name'],
      ['Error', (group) => h('span', { title: group.errorType }, simpleName(group.errorType)), 'col-error'],
      ['Count', (group) => h('strong', formatNumber(group.count)), 'col-numeric'],
      ['Latest', (group) => relativeTime(group.lastFailedAt), 'col-numeric'],
      session.actions && ['Actions', (group) => bulkActions(queue, selection(group), describeGroup(group.taskName, group.errorType)), 'col-actions'],
    ]),
    grouped < deadLetters && h('footer.card-footer',
      `These are the oldest ${formatNumber(grouped)} of ${formatNumber(deadLetters)}. An action covers the newer ones too.`),
  ], bulkActions(queue, { all: true }, `all dead letters in ${queue}`, ' all'));
}

export default ({ queue }, { refresh }) => ({
  title: 'Dead letters',
  section: 'dead-letters',
  manualRefresh: true,
  async load() {
    const { queues } = await get('/queues');
    return Promise.all(queues.filter((each) => each.deadLetters && (!queue || each.name === queue))
      .map(async (each) => ({ ...each, ...(await get(`/queues/${each.name}/dead-letter-groups`)) })));
  },
  view: (queues) => [
    pageHeader('Dead letters', {
      description: [`Tasks that failed for good${queue ? ` in ${queue}` : ''}, by task and error. `,
        queue && link('dead-letters', {}, 'Show all queues')],
      controls: button('Refresh', refresh),
    }),
    queues.length ? queues.map(queueCard)
      : card('', emptyState('done', 'No dead letters', 'A task that uses up its retries is kept here, so that you can replay it.')),
  ],
});
