// Draws the throughput, failure and backlog charts with uPlot. Their data is the endpoint's history, a list
// of ten-second periods.
import { href } from './components.js';
import { h } from './dom.js';
import { formatNumber, sumBy } from './format.js';
import uPlot from './uplot/uPlot.esm.js';

const PERIODS_PER_MINUTE = 6;

// Each time range is [its length in minutes, the number of periods that are merged into one point].
const RANGES = { '5m': [5, 1], '15m': [15, 2], '1h': [60, 6] };

const plots = new Map();
const resizeObserver = new ResizeObserver((entries) => entries.forEach(({ target }) => plots.get(target)?.setSize(sizeOf(target))));
const sizeOf = (element) => ({ width: element.clientWidth, height: element.clientHeight });
const compactFormat = new Intl.NumberFormat('en', { notation: 'compact', maximumFractionDigits: 1 });
const formatClockTime = (seconds, options) =>
  new Date(seconds * 1000).toLocaleTimeString([], { hour: '2-digit', minute: '2-digit', hourCycle: 'h23', ...options });

/** Destroys the charts that have left the page, and repaints the others in the current theme. */
export function refreshCharts() {
  for (const [element, plot] of plots) {
    if (element.isConnected) {
      plot.redraw(false);
    } else {
      resizeObserver.unobserve(element);
      plots.delete(element);
      plot.destroy();
    }
  }
}

function createPlot(element, unit) {
  // A canvas cannot use the style sheet, so the colours are read from CSS properties of the chart's element.
  // See .plot in styles/pages.css.
  const colour = (property, alpha = 1) => () => getComputedStyle(element)[property].replace(/rgb\((.*)\)/, `rgba($1, ${alpha})`);
  const axis = { stroke: colour('caretColor'), font: `11px ${getComputedStyle(element).fontFamily}`, ticks: { show: false } };
  const tooltip = h('div.chart-tooltip');
  const plot = new uPlot({
    ...sizeOf(element),
    padding: [12, 22, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, sync: { key: 'activity' } },
    scales: { y: { range: (_, min, max) => [0, Math.max(4, (max ?? 0) * 1.15)] } },
    axes: [
      { ...axis, size: 28, space: 64, incrs: [60, 120, 300, 600, 900, 1800], grid: { show: false },
        values: (_, ticks) => ticks.map((tick) => formatClockTime(tick)) },
      { ...axis, size: 46, space: 28, grid: { stroke: colour('outlineColor'), width: 1 }, values: (_, ticks) => ticks.map(compactFormat.format) },
    ],
    series: [{}, { stroke: colour('color'), fill: colour('color', 0.12), width: 2, paths: uPlot.paths.spline(), points: { show: false } }],
    hooks: {
      setCursor: [({ cursor: { idx }, data: [times, values] }) => {
        tooltip.textContent = values[idx] == null ? ''
          : `${formatClockTime(times[idx], { second: '2-digit' })} · ${formatNumber(values[idx])} ${unit}`;
      }],
    },
  }, [[], []], element);
  element.append(tooltip);
  plots.set(element, plot);
  resizeObserver.observe(element);
  return plot;
}

function chartCard(title, tone, unit, headline, note, data) {
  const draw = (element) => (plots.get(element) ?? createPlot(element, unit)).setData(data);
  return h('section.card.chart', { key: title },
    h('header', h('div', h('h2', title), h('p', h('strong', headline), note)), h('span.unit', unit)),
    h(`div.plot.${tone}`, { 'data-drawn': true, draw, role: 'img', 'aria-label': `${title} over time: ${headline} ${note}` }));
}

/** Returns the requested range, or else the shortest range that shows all recorded activity. */
function resolveRange(history, requested) {
  if (Object.hasOwn(RANGES, requested)) return requested;
  const first = history.findIndex((period) => period.succeeded || period.failed || period.backlog);
  return (first >= 0 && Object.keys(RANGES).find((name) => RANGES[name][0] * PERIODS_PER_MINUTE >= history.length - first)) || '1h';
}

export function rangePicker(history, page, parameters) {
  const chosen = resolveRange(history, parameters.range);
  return h('nav.segmented-control', { 'aria-label': 'Time range' }, Object.keys(RANGES).map((range) =>
    h('a', { href: href(page, { ...parameters, range }), 'aria-current': range === chosen && 'true' }, range)));
}

export function activityCharts(history, requested) {
  const range = resolveRange(history, requested);
  const [minutes, periodsPerPoint] = RANGES[range];
  const periods = history.slice(-minutes * PERIODS_PER_MINUTE);
  // The last period is left out: it is still being counted, and would look like a drop.
  const points = [];
  for (let end = periods.length - 1; end >= periodsPerPoint; end -= periodsPerPoint) points.unshift(periods.slice(end - periodsPerPoint, end));
  const series = (value) => [points.map((point) => Date.parse(point[0].start) / 1000), points.map(value)];
  const rate = (field) => series((point) => (sumBy(point, field) * PERIODS_PER_MINUTE) / periodsPerPoint);
  const peakBacklog = (group) => (group.some((period) => period.backlog != null) ? Math.max(...group.map((period) => period.backlog ?? 0)) : null);
  const [succeeded, failed] = [sumBy(periods, 'succeeded'), sumBy(periods, 'failed')];
  return h('div.charts',
    chartCard('Throughput', 'accent', 'per minute', formatNumber(succeeded), `succeeded in ${range}`, rate('succeeded')),
    chartCard('Failures', 'error', 'per minute', formatNumber(failed),
      failed ? `${formatNumber((100 * failed) / (failed + succeeded))}% of attempts` : 'failed attempts', rate('failed')),
    chartCard('Backlog', 'info', 'tasks', formatNumber(peakBacklog(periods) ?? 0), 'at its peak', series(peakBacklog)));
}
