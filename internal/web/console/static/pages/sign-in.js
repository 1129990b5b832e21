import { h } from '../dom.js';
import { rich, t } from '../i18n.js';
import { explain } from '../ui/parts.js';
import { signInForm } from '../ui/sign-in.js';

export const signInPage = (error, signIn) => signInForm({
  title: t('signIn.title'),
  problem: error && [error.code === 'WRONG_ROLE' ? t('signIn.wrongRole') : explain(error)[0]],
  label: t('signIn.token'),
  autocomplete: 'current-password',
  confirm: t('signIn.submit'),
  hint: rich('signIn.where', { variable: h('code', {}, 'KEYLEDGER_ADMIN_TOKEN'), file: h('code', {}, 'secrets.env') }),
}, signIn);
