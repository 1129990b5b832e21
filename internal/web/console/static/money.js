// Money is a decimal string of at most 12 places. Sums are made in whole units of the last place, never in floats.

const places = 12;
const one = 10n ** BigInt(places);

export function units(amount) {
  const [whole, fraction = ''] = amount.split('.');
  return BigInt(whole + fraction.padEnd(places, '0'));
}

export function decimal(count) {
  const size = count < 0n ? -count : count;
  const fraction = String(size % one).padStart(places, '0').replace(/0+$/, '');
  return `${count < 0n ? '-' : ''}${size / one}${fraction && `.${fraction}`}`;
}

/** Adds up amounts, of which null is none. */
export const sum = (amounts) => decimal(amounts.reduce((total, amount) => total + units(amount ?? '0'), 0n));
export const minus = (a, b) => decimal(units(a) - units(b));

/** A price multiplier of 1.2 is a markup of 20 per cent. */
export const markupOf = (multiplier) => decimal((units(multiplier) - one) * 100n);

/** Returns null for text that is no markup. A discount is a negative one. */
export function multiplierOf(markup) {
  if (!/^-?\d+(\.\d{1,10})?$/.test(markup)) return null;
  const multiplier = one + units(markup) / 100n;
  return multiplier < 0n ? null : decimal(multiplier);
}

const million = 1_000_000n;
export const perMillion = (perToken) => decimal(units(perToken) * million);

/** Returns null if a token's price would need more places than money has. */
export const perToken = (amount) => (units(amount) % million ? null : decimal(units(amount) / million));
