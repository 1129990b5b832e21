import { fill, h, svg } from '../dom.js';
import { compact, compactDollars, count, day, dollars } from '../format.js';
import { t } from '../i18n.js';

const height = 168;

/** The step between grid lines: 1, 2 or 5 times a power of ten, so that at most four cover the highest bar. */
function gridStep(highest) {
  const power = 10 ** Math.floor(Math.log10(highest / 4));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step * 4 >= highest);
}

/**
 * A bar for each day. size(entry) is a float that only sets a height; text(entry) is the figure that is
 * shown. Widths are percentages and heights pixels, so the chart fits any screen with no scaled text.
 */
function barChart({ label, days, size, text, tick, smallestStep, tone, today }) {
  const highest = Math.max(...days.map(size), smallestStep);
  const step = Math.max(gridStep(highest), smallestStep);
  const lines = Math.ceil(highest / step);
  const y = (value) => height - (value / (lines * step)) * height;
  const x = (i) => `${(i * 100) / days.length}%`;

  const grid = Array.from({ length: lines + 1 }, (_, i) => [
    svg('line', { x1: 0, x2: '100%', y1: y(i * step), y2: y(i * step) }),
    svg('text', { x: -8, y: y(i * step) + 4, 'text-anchor': 'end' }, tick(i * step)),
  ]);
  const labelEvery = Math.ceil(days.length / 4.5);
  const dates = days.map((entry, i) => (days.length - 1 - i) % labelEvery === Math.floor(labelEvery / 3) &&
    svg('text', { x: x(i + 0.5), y: height + 20, 'text-anchor': 'middle' }, day(entry.day)));
  const bars = days.map((entry, i) => {
    const top = size(entry) > 0 ? Math.min(y(size(entry)), height - 1) : height;
    return svg('g', { onpointerenter: () => select(i) },
      svg('rect', { class: 'column', x: x(i), width: x(1), y: 0, height }),
      svg('rect', { class: entry.day === today ? 'value unfinished' : 'value', x: x(i + 0.16), width: x(0.68), y: top, height: height - top, rx: 2 }));
  });

  const readout = h('small', { 'aria-live': 'polite' });
  const last = days.length - 1;
  let selected = last;
  function select(i) {
    bars[selected].removeAttribute('class');
    selected = Math.max(0, Math.min(i, last));
    bars[selected].setAttribute('class', 'selected');
    fill(readout, days[selected].day === today ? t('chart.today') : day(days[selected].day), ' ', h('strong', {}, text(days[selected])));
  }
  function onkeydown(event) {
    const next = { ArrowLeft: selected - 1, ArrowRight: selected + 1, Home: 0, End: last }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    select(next);
  }
  select(last);

  return h('section', { class: 'card' },
    h('div', { class: 'card-head' }, h('h2', {}, label), readout),
    h('div', { class: `chart ${tone}`, tabindex: 0, role: 'group', 'aria-label': t('chart.keys', { label }), onkeydown, onpointerleave: () => select(last) },
      svg('svg', { width: '100%', height: height + 24, 'aria-hidden': 'true' }, grid, dates, bars)));
}

/** Each of the days is { day, requests, cost }. */
export const requestsChart = (label, days, today) => barChart({
  label, days, today, tone: 'requests', smallestStep: 1,
  size: (entry) => Number(entry.requests), text: (entry) => count(entry.requests), tick: compact,
});

export const spendChart = (days, today) => barChart({
  label: t('overview.spendByDay'), days, today, tone: 'spend', smallestStep: 0.01,
  size: (entry) => Number(entry.cost), text: (entry) => dollars(entry.cost), tick: compactDollars,
});
