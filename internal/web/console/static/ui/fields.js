import { fill, h, uniqueId } from '../dom.js';
import { localInput } from '../format.js';
import { t } from '../i18n.js';

// A field is { name, element, read(), edited() }, and most have fail(message). What cannot be read is an
// error and never an empty value, since an empty limit is no limit.

export class FieldError extends Error {}

/** Shows a problem beside its control, and stops the form. */
export function refuse(control, problem, message) {
  fill(problem, message);
  control.setAttribute('aria-invalid', 'true');
  control.closest('details')?.setAttribute('open', '');
  control.focus();
  throw new FieldError(message);
}

/** parse(text, fail) reads what was typed. */
export function field({ name, label, hint, wide }, control, parse) {
  const id = uniqueId();
  const problem = h('small', { class: 'problem', role: 'alert' });
  const first = control.value;
  const fail = (message) => refuse(control, problem, message);
  Object.assign(control, { id, name });
  control.setAttribute('aria-describedby', `${id}-notes`);
  control.addEventListener('input', () => {
    fill(problem);
    control.removeAttribute('aria-invalid');
  });
  return {
    name,
    element: h('div', { class: wide ? 'field wide' : 'field' },
      h('label', { class: 'label', for: id }, label), control, h('div', { id: `${id}-notes` }, problem, hint && h('small', {}, hint))),
    edited: () => control.value !== first,
    read: () => parse(control.value.trim(), fail),
    fail,
  };
}

export const input = (attributes) => h('input', { type: 'text', autocomplete: 'off', ...attributes });

export const textField = (options, attributes) =>
  field({ wide: true, ...options }, input({ value: options.value, placeholder: options.placeholder, ...attributes }), (text, fail) =>
    (options.required && !text ? fail(t('field.required')) : text));

/** A secret that belongs to someone else, which a password manager must neither fill in nor keep. */
export const secretField = (options) => textField(options, { class: 'masked', spellcheck: 'false', autocapitalize: 'off' });

export function checkField({ name, label, hint, value = false }) {
  const box = h('input', { type: 'checkbox', name, checked: value });
  const element = h('div', { class: 'field wide check' }, h('label', {}, box, label), hint && h('small', {}, hint));
  return { name, element, read: () => box.checked, edited: () => box.checked !== value };
}

export function fileField(options) {
  const control = h('input', { type: 'file', accept: '.json,application/json' });
  return field({ wide: true, ...options }, control, (_, fail) => control.files[0] ?? fail(t('field.file')));
}

/** Makes the operator type a word before something that cannot be undone. */
export const confirmField = (word) =>
  field({ name: 'confirm', label: t('field.confirm', { word }), wide: true }, input(), (text, fail) =>
    text.toLowerCase() === word.toLowerCase() || fail(t('field.confirm', { word })));

// Commas count only between groups of three: "1,5" may mean one and a half.
const ungrouped = (text) => (/^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(text) ? text.replaceAll(',', '') : text);

/** A field that is left empty reads as null, which for a limit means none. */
const numberField = ({ required, ...options }, inputmode, parse) =>
  field(options, input({ inputmode, value: options.value, placeholder: options.placeholder ?? (!required && t('limit.none')) }), (text, fail) => {
    if (text) return parse(text, fail);
    return required ? fail(t('field.required')) : null;
  });

export const countField = (options) => numberField(options, 'numeric', (text, fail) => {
  const digits = ungrouped(text);
  return /^\d+$/.test(digits) && Number.isSafeInteger(Number(digits)) ? Number(digits) : fail(t('field.whole'));
});

export const moneyField = (options) => numberField(options, 'decimal', (text, fail) => {
  const amount = ungrouped(text.replace(/^\$/, ''));
  return /^\d*\.?\d{1,12}$/.test(amount) ? amount : fail(t('field.money'));
});

export function timeField(options) {
  const control = input({ type: 'datetime-local', step: 1, max: '9998-12-31T00:00', value: options.value && localInput(options.value) });
  return field(options, control, (text, fail) => {
    // A date that is half typed has an empty value.
    if (!control.validity.valid || (options.required && !text)) return fail(t('field.time'));
    return text ? new Date(text).toISOString() : null;
  });
}

/** Each choice is [value, label]; the value may be of any type. */
export function choiceField({ choices, value, ...options }) {
  const control = h('select', {}, choices.map(([choice, label], i) => h('option', { value: i, selected: choice === value }, label)));
  return field(options, control, (index) => choices[index][0]);
}
