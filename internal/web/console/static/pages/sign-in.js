import { h } from '../dom.js';
import { rich, t } from '../i18n.js';
import { explain, notice } from '../ui/parts.js';
import { brand, languageButton } from '../ui/shell.js';

export function signInPage(problem, signIn) {
  const token = h('input', { id: 'token', type: 'password', required: true, autocomplete: 'current-password', 'aria-describedby': 'where' });
  const onsubmit = (event) => {
    event.preventDefault();
    signIn(token.value.trim());
  };
  const where = rich('signIn.where', { variable: h('code', {}, 'KEYLEDGER_ADMIN_TOKEN'), file: h('code', {}, 'secrets.env') });
  return h('main', { class: 'sign-in' },
    brand(),
    h('form', { class: 'card', onsubmit },
      h('h1', {}, t('signIn.title')),
      problem && h('div', { role: 'alert' }, notice('bad', problem.code === 'WRONG_ROLE' ? t('signIn.wrongRole') : explain(problem)[0])),
      h('div', { class: 'field' }, h('label', { class: 'label', for: 'token' }, t('signIn.token')), token),
      h('button', { type: 'submit', class: 'primary' }, t('signIn.submit')),
      h('small', { id: 'where' }, where)),
    languageButton());
}
