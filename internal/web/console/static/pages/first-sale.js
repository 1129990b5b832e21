import { get, session } from '../api.js';
import { h } from '../dom.js';
import { t } from '../i18n.js';
import { refresh } from '../router.js';
import { editUpstream } from '../settings/upstreams.js';
import { icon } from '../ui/icons.js';
import { action, card } from '../ui/parts.js';
import { createAccount } from './account-forms.js';
import { createKey } from './key-forms.js';

/** The steps to a first sale, for an admin of a new ledger that has had no traffic. Otherwise null. */
export async function firstSale({ days, total, topModels, waitingApplications }) {
  if (!session.canChange || total.requests > 0 || topModels.length || waitingApplications) return null;
  const [[upstream], [account], [key]] = await Promise.all(
    ['upstreams', 'accounts', 'keys'].map(async (list) => (await get(`/v1/${list}`, { limit: 1 })).items));
  // An old ledger that has gone quiet, or one that another API fills, needs no guide.
  if (account && (account.createdAt < days[0].day || account.kind !== 'standard' || account.status === 'erased')) return null;

  const steps = [
    ['upstream', upstream, () => editUpstream()],
    ['account', account, () => createAccount('standard', refresh)],
    ['key', key, account && (() => createKey(account))],
    ['call', false, key && refresh],
  ];
  // The first step can be skipped, so the next is the one after the last that is done.
  const next = steps.findLastIndex(([, done]) => done) + 1;
  return card({ title: t('start.title'), note: t('start.note') }, h('ol', { class: 'steps' }, steps.map(([name, done, onclick], i) =>
    h('li', { class: done && 'done', 'aria-current': i === next && 'step' },
      h('span', { class: 'mark' }, done ? icon('check') : String(i + 1)),
      h('div', {}, h('strong', {}, t(`step.${name}`)), h('p', { class: 'muted' }, t(`stepHint.${name}`))),
      done ? h('small', {}, t('start.done')) : onclick && action(t(`stepAction.${name}`), onclick, { tone: i === next && 'primary' })))));
}
