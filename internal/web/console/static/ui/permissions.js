import { fill, h, uniqueId } from '../dom.js';
import { t } from '../i18n.js';
import { refuse } from './fields.js';
import { icon } from './icons.js';

/** A choice between everything and what the details list, which show only for the second. */
function allOrSome(restricted, details) {
  const group = uniqueId();
  const radio = (some) => h('input', { type: 'radio', name: group, checked: some === restricted, onchange: () => { details.hidden = !some; } });
  const [all, some] = [radio(false), radio(true)];
  const problem = h('small', { class: 'problem', role: 'alert' });
  details.hidden = !restricted;
  const element = h('fieldset', { class: 'field wide', oninput: () => fill(problem) },
    h('legend', { class: 'label' }, t('limit.permissions')),
    h('div', { class: 'choices' }, h('label', {}, all, t('permissions.all')), h('label', {}, some, t('permissions.some'))),
    details, problem);
  return { element, some, problem };
}

/** Edits a list of { resource, actions }, where null permits everything. */
export function permissionsField(value) {
  const rows = h('div', { class: 'permission-rows' });
  const add = h('button', { type: 'button', onclick: () => addRow({}).firstChild.focus() }, icon('plus'), t('permissions.add'));
  function addRow({ resource, actions }) {
    const input = (label, text) => h('input', { type: 'text', value: text, placeholder: label, 'aria-label': label });
    const remove = () => {
      row.remove();
      add.focus();
    };
    const row = h('div', {}, input(t('permissions.resource'), resource), input(t('permissions.actions'), actions?.join(', ')),
      h('button', { type: 'button', class: 'quiet', 'aria-label': t('permissions.remove'), onclick: remove }, icon('close')));
    return rows.appendChild(row);
  }
  (value ?? [{}]).forEach(addRow);

  const { element, some, problem } = allOrSome(value != null, h('div', {}, rows, add, h('small', {}, t('permissions.actionsHint'))));
  const typed = () => (some.checked ? [...rows.children].map(({ children: [resource, actions] }) => ({
    resource: resource.value.trim(),
    actions: actions.value.split(/[,，]/).map((action) => action.trim()).filter(Boolean),
  })) : null);
  const first = JSON.stringify(typed());
  const read = () => typed()?.map(({ resource, actions }, i) => {
    if (!resource) refuse(rows.children[i].firstChild, problem, t('permissions.needsResource'));
    return actions.length ? { resource, actions } : { resource };
  }) ?? null;
  return { name: 'permissions', element, read, edited: () => JSON.stringify(typed()) !== first };
}

/** Edits the approval API's mask, where 0 permits everything and each bit the resource named by its value. */
export function maskField(asked) {
  const wanted = (asked ?? []).map(({ resource }) => Number(resource)).filter((bit) => Number.isInteger(Math.log2(bit)) && bit >= 1);
  const bits = [...new Set([1, 2, 4, 8, 16, 32, 64, 128, ...wanted])];
  const boxes = bits.map((bit) => h('input', { type: 'checkbox', value: bit, checked: wanted.includes(bit) }));
  const { element, some, problem } = allOrSome(asked != null, h('div', {},
    h('div', { class: 'choices bits' }, boxes.map((box) => h('label', {}, box, box.value))), h('small', {}, t('permissions.bits'))));
  const read = () => {
    if (!some.checked) return 0;
    // With no bit set the mask would be 0, and permit everything.
    return bits.reduce((mask, bit, i) => (boxes[i].checked ? mask + bit : mask), 0) || refuse(boxes[0], problem, t('permissions.needsBit'));
  };
  return { name: 'permission', element, read, edited: () => true };
}
