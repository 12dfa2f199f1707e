import { h } from './dom.js';
import { number, sum } from './format.js';
import { href } from './parts.js';
import uPlot from './uplot/uPlot.esm.js';

const PERIODS_A_MINUTE = 6;

// For each range: its minutes, and the ten-second periods in one point.
const RANGES = { '5m': [5, 1], '15m': [15, 2], '1h': [60, 6] };

const plots = new Map();
const resizes = new ResizeObserver((entries) => entries.forEach(({ target }) => plots.get(target)?.setSize(sizeOf(target))));
const sizeOf = (element) => ({ width: element.clientWidth, height: element.clientHeight });
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumFractionDigits: 1 });
const clock = (seconds, more) => new Date(seconds * 1000).toLocaleTimeString([], { hour: '2-digit', minute: '2-digit', hourCycle: 'h23', ...more });

/** Frees the charts that have left the page, and repaints the others in the present theme. */
export function tidyCharts() {
  for (const [element, plot] of plots) {
    if (element.isConnected) {
      plot.redraw(false);
    } else {
      resizes.unobserve(element);
      plots.delete(element);
      plot.destroy();
    }
  }
}

function create(element, unit) {
  // A canvas cannot read the style sheet, so it borrows colours that the element has.
  const colour = (property, alpha = 1) => () => getComputedStyle(element)[property].replace(/rgb\((.*)\)/, `rgba($1, ${alpha})`);
  const axis = { stroke: colour('caretColor'), font: `11px ${getComputedStyle(element).fontFamily}`, ticks: { show: false } };
  const reading = h('div.reading');
  const plot = new uPlot({
    ...sizeOf(element),
    padding: [12, 22, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, sync: { key: 'activity' } },
    scales: { y: { range: (_, min, max) => [0, Math.max(4, (max ?? 0) * 1.15)] } },
    axes: [
      { ...axis, size: 28, space: 64, incrs: [60, 120, 300, 600, 900, 1800], grid: { show: false }, values: (_, ticks) => ticks.map((tick) => clock(tick)) },
      { ...axis, size: 46, space: 28, grid: { stroke: colour('outlineColor'), width: 1 }, values: (_, ticks) => ticks.map(compact.format) },
    ],
    series: [{}, { stroke: colour('color'), fill: colour('color', 0.12), width: 2, paths: uPlot.paths.spline(), points: { show: false } }],
    hooks: {
      setCursor: [({ cursor: { idx }, data: [times, values] }) => {
        reading.textContent = values[idx] == null ? '' : `${clock(times[idx], { second: '2-digit' })} · ${number(values[idx])} ${unit}`;
      }],
    },
  }, [[], []], element);
  element.append(reading);
  plots.set(element, plot);
  resizes.observe(element);
  return plot;
}

function chart(title, tone, unit, figure, note, data) {
  const draw = (element) => (plots.get(element) ?? create(element, unit)).setData(data);
  return h('section.card.chart', { key: title },
    h('header', h('div', h('h2', title), h('p', h('strong', figure), note)), h('span.unit', unit)),
    h(`div.plot.${tone}`, { 'data-drawn': true, draw, role: 'img', 'aria-label': `${title} over time: ${figure} ${note}` }));
}

/** The range that was asked for, or else the shortest that shows all there is. */
function rangeOf(history, asked) {
  if (Object.hasOwn(RANGES, asked)) return asked;
  const first = history.findIndex((period) => period.succeeded || period.failed || period.backlog);
  return (first >= 0 && Object.keys(RANGES).find((name) => RANGES[name][0] * PERIODS_A_MINUTE >= history.length - first)) || '1h';
}

export function rangePicker(history, page, parameters) {
  const chosen = rangeOf(history, parameters.range);
  return h('nav.segments', { 'aria-label': 'Time range' }, Object.keys(RANGES).map((range) =>
    h('a', { href: href(page, { ...parameters, range }), 'aria-current': range === chosen && 'true' }, range)));
}

export function activity(history, asked) {
  const range = rangeOf(history, asked);
  const [minutes, size] = RANGES[range];
  const periods = history.slice(-minutes * PERIODS_A_MINUTE);
  // The last period is not over, and would look like a fall.
  const points = [];
  for (let end = periods.length - 1; end >= size; end -= size) points.unshift(periods.slice(end - size, end));
  const series = (value) => [points.map((point) => Date.parse(point[0].start) / 1000), points.map(value)];
  const rate = (field) => series((point) => (sum(point, field) * PERIODS_A_MINUTE) / size);
  const peak = (some) => (some.some((period) => period.backlog != null) ? Math.max(...some.map((period) => period.backlog ?? 0)) : null);
  const [succeeded, failed] = [sum(periods, 'succeeded'), sum(periods, 'failed')];
  return h('div.charts',
    chart('Throughput', 'accent', 'per minute', number(succeeded), `succeeded in ${range}`, rate('succeeded')),
    chart('Failures', 'bad', 'per minute', number(failed), failed ? `${number((100 * failed) / (failed + succeeded))}% of attempts` : 'failed attempts', rate('failed')),
    chart('Backlog', 'info', 'tasks', number(peak(periods) ?? 0), 'at its peak', series(peak)));
}
