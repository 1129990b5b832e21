import { call } from '../api.js';
import { rich, t } from '../i18n.js';
import { perMillion, perToken } from '../money.js';
import { announce, confirmDialog, formDialog } from '../ui/dialog.js';
import { fileField, moneyField, textField } from '../ui/fields.js';
import { named } from '../ui/parts.js';

/** The rates that the console shows and sets, with their names in a price list. */
export const rates = {
  input: 'input_cost_per_token', output: 'output_cost_per_token', cacheRead: 'cache_read_input_token_cost', cacheWrite: 'cache_creation_input_token_cost',
};

export const baseRates = ({ bands }) => bands?.find(({ serviceTier, above }) => serviceTier === 'standard' && !above) ?? {};

export const hasMoreRates = (price) => Boolean(
  price.bands?.length > 1 || ['cacheWriteHour', 'cacheWrite12h', 'reasoning', 'request'].some((name) => baseRates(price)[name]) ||
  price.media || price.search || price.multipliers || price.offPeak,
);

/** price is one from the list or, for a new one, has at most a name to start from. */
export function setOwnPrice(price) {
  const model = !price.model && textField({ name: 'model', label: t('usage.model'), value: price.name, required: true });
  const known = price.sameAs ? {} : baseRates(price);
  const amounts = Object.fromEntries(Object.keys(rates).map((name) => [name, moneyField({
    name, label: t(`rate.${name}`), value: known[name] && perMillion(known[name]), placeholder: name.startsWith('cache') ? t('prices.asInput') : '',
  })]));
  const alias = textField({ name: 'sameAs', label: t('prices.alias'), hint: t('prices.aliasHint'), value: price.sameAs });

  function entry(values) {
    const given = Object.keys(rates).filter((name) => values[name] != null);
    if (values.sameAs) return given.some((name) => amounts[name].edited()) ? alias.fail(t('prices.notBoth')) : { sameAs: values.sameAs };
    if (values.input == null) amounts.input.fail(t('field.required'));
    const stated = given.map((name) => [rates[name], perToken(values[name]) ?? amounts[name].fail(t('prices.tooFine'))]);
    // The proxy sizes its holds by these.
    return { ...Object.fromEntries(stated), max_input_tokens: price.maxInputTokens, max_output_tokens: price.maxOutputTokens };
  }

  formDialog({
    title: price.model ? rich('dialog.edit', { name: named(price.model) }) : t('prices.set'),
    intro: [t('prices.setIntro'), !price.sameAs && hasMoreRates(price) && [' ', t('prices.losesRates')]],
    fields: [model, ...Object.values(amounts), alias].filter(Boolean),
    confirm: t('dialog.save'),
    submit: (values) => call('PUT', '/v1/prices/own', { [price.model ?? values.model]: entry(values) }),
    done: announce(t('dialog.saved')),
  });
}

export const removeOwnPrice = ({ model }) => confirmDialog({
  title: rich('prices.removeTitle', { name: named(model) }),
  intro: t('prices.removeIntro'),
  confirm: t('prices.remove'),
  submit: () => call('PUT', '/v1/prices/own', { [model]: null }),
  message: t('dialog.saved'),
});

export const importPrices = () => formDialog({
  title: t('prices.import'),
  intro: t('prices.importIntro'),
  fields: [fileField({ name: 'file', label: t('prices.file'), hint: 'model_prices_and_context_window.json' })],
  confirm: t('prices.importConfirm'),
  submit: ({ file }) => call('PUT', '/v1/prices', file),
  done: ({ models, skipped }) => announce(t('prices.imported', { count: models, skipped }))(),
});

export const applyPrices = () => formDialog({
  title: t('prices.applyTitle'),
  intro: t('prices.applyIntro'),
  confirm: t('prices.apply'),
  ifUnanswered: t('topUp.retry'),
  submit: () => call('POST', '/v1/prices/apply'),
  done: ({ priced }) => announce(t('prices.applied', { count: priced }))(),
});
