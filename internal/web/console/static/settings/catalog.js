import { call, get } from '../api.js';
import { h } from '../dom.js';
import { rich, t } from '../i18n.js';
import { announce, confirmDialog, formDialog } from '../ui/dialog.js';
import { textField } from '../ui/fields.js';
import { lookUp, pagedList, pageSize, table } from '../ui/list.js';
import { action, card, empty, named } from '../ui/parts.js';

// Upstreams, endpoints, webhooks and tokens are each a list at /v1/{kind}, of things that have an id.

export const pathOf = (kind, id) => `/v1/${kind}/${encodeURIComponent(id)}`;

export const intro = (text, ...actions) => h('div', { class: 'toolbar intro' }, h('p', { class: 'muted' }, text), h('div', { class: 'actions' }, actions));

/** buttons(item) gives those of a row, each a [label, onclick, tone] or false. */
export async function catalogTab(kind, { symbol = kind, create, columns: [first, ...columns], buttons }) {
  const row = (item) => `row-${encodeURIComponent(item.id)}`;
  const list = await pagedList({
    load: (after) => get(`/v1/${kind}`, { after, limit: pageSize }),
    draw: table([{ ...first, cell: (item) => h('div', { id: row(item) }, first.cell(item)) }, ...columns, {
      class: 'buttons',
      cell: (item) => h('div', { class: 'actions' }, buttons(item).filter(Boolean).map(([label, onclick, tone]) => action(label, onclick, { tone, row: row(item) }))),
    }]),
    whenEmpty: () => empty(symbol, t(`${kind}.none`), t(`${kind}.noneHint`)),
  });
  return [intro(t(`${kind}.summary`), action(t(`${kind}.create`), create, { tone: 'primary', symbol: 'plus' })), card({}, list.element)];
}

/** Makes a thing or, given its id, replaces it with body(values). A new one is refused if its id is taken. */
export function putDialog(kind, id, { idHint, fields, body, done = announce(t('dialog.saved')), ...form }) {
  const idField = !id && textField({ name: 'id', label: t('field.name'), hint: idHint, required: true });
  formDialog({
    ...form,
    title: id ? rich('dialog.edit', { name: named(id) }) : t(`${kind}.create`),
    fields: [idField, ...fields].filter(Boolean),
    confirm: id ? t('dialog.save') : t('dialog.create'),
    async submit({ id: chosen = id, ...values }) {
      if (idField && (await lookUp(get(pathOf(kind, chosen)))).items.length) idField.fail(t('error.NAME_TAKEN'));
      return call('PUT', pathOf(kind, chosen), body(values));
    },
    done,
  });
}

export const deleteButton = (kind, id) => [t('delete.action'), () => confirmDialog({
  title: rich('delete.title', { name: named(id) }),
  intro: t(`${kind}.deleteIntro`),
  confirm: t('delete.action'),
  submit: () => call('DELETE', pathOf(kind, id)),
  message: t('settings.deleted'),
}), 'careful'];
