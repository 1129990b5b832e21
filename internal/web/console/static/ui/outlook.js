import { h } from '../dom.js';
import * as format from '../format.js';
import { rich, t } from '../i18n.js';
import { badge, named, notice, statusBadge } from './parts.js';

// The ledger's admission rule has decided. This only puts its answer into words.

export const isRefused = ({ outlook }) => Boolean(outlook) && outlook.code !== 'VALID';

/** A key's or an account's status or, if that is active and it would still be refused, the reason. */
export function standingBadge(holder) {
  const { status, kind, outlook } = holder;
  if (status !== 'active') return statusBadge(status);
  if (!isRefused(holder) && (outlook ?? holder).lastRefusal) return badge('warn', t('outlook.short'));
  if (!isRefused(holder)) return outlook?.outOfCredit ? badge('warn', t('outlook.freeOnly')) : statusBadge(status);
  if (kind === 'master' && outlook.code === 'FORBIDDEN') return badge('plain', t('key.managementOnly'));
  return badge('bad', outlook.code === 'DISABLED' ? t('key.accountDisabled') : t(`refusal.${outlook.code}`));
}

export const refusalNotice = ({ code, retryAfter }, holder) =>
  notice('bad', t('outlook.refused', { reason: t(`refusal.${code}`) }), [
    t(`why.${code}`, { holder: t(`holder.${holder}`) }), ' ',
    retryAfter && [t('outlook.wait', { span: format.wait(retryAfter) }), ' '],
    h('code', {}, code),
  ]);

export const lastRefusalNotice = ({ at, model, needed, left }) =>
  notice('warn', t('outlook.lastRefusal'), rich('outlook.lastRefusalHint', {
    time: format.instant(at), model: named(model), needed: format.fineMoney(needed), left: format.fineMoney(left),
  }));

/** page is 'key', or 'self' on an account's own, which says nothing while all is well. */
export function outlookNotice({ outlook, kind }, page) {
  const ofKey = page === 'key';
  if (!outlook) return notice('warn', ofKey ? t('outlook.unknown') : t('outlook.unknownAccount'), t('outlook.unknownHint'));
  if (outlook.code === 'FORBIDDEN' && kind === 'master') return notice('warn', t('key.managementOnly'), t('outlook.master'));
  if (outlook.code !== 'VALID') return refusalNotice(outlook, ofKey ? outlook.limitedBy ?? 'key' : 'self');
  if (outlook.lastRefusal) return lastRefusalNotice(outlook.lastRefusal);
  if (outlook.outOfCredit) return notice('warn', t('outlook.freeAdmitted'), t('outlook.freeAdmittedHint'));
  return ofKey && notice('good', t('outlook.valid'));
}
