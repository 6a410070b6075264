// Measures the rate against camera pixels per module, and rewrites the plot in docs/performance.md.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { layoutAt, measureFilm } from './camera.ts';
import { CAMERA_PROFILES } from './camera-profiles.ts';
import type { Report } from './measure.ts';
import { SCREEN } from './sample-screen.ts';

const PLOT = join(import.meta.dirname, '..', 'docs', 'images', 'rate.svg');
/** For each speed, the fractions of the camera's view that the screen is made to fill. */
const FILLS = { 5: [0.6, 0.65, 0.7, 0.8, 0.9], 4: [0.42, 0.5, 0.6, 0.75, 0.9] };
const COLOURS: Record<string, string> = { 5: '#1f5fd0', 4: '#c2570c' };

interface Line {
  label: string;
  style: string;
  points: [pixels: number, rate: number][];
}

function draw(lines: Line[]): string {
  const x = (pixels: number): number => Math.round(70 + (pixels - 1.2) * 280);
  const y = (rate: number): number => Math.round(300 - rate * 0.21);
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 350" font-family="sans-serif" font-size="13">',
    '<title>Rate against camera pixels per module</title><rect width="720" height="350" fill="#fff"/>',
    ...[0, 300, 600, 900, 1200].map(
      (rate) =>
        `<path d="M70 ${y(rate)}H520" stroke="#ddd"/><text x="62" y="${y(rate) + 4}" text-anchor="end">${rate}</text>`,
    ),
    ...[1.2, 1.6, 2, 2.4, 2.8].map((at) => `<text x="${x(at)}" y="320" text-anchor="middle">${at}</text>`),
    '<text x="295" y="342" text-anchor="middle">camera pixels per module</text><text x="30" y="26">kB/s, modelled</text>',
    ...lines.map(
      ({ label, style, points }, i) =>
        `<path d="M${points.map(([pixels, rate]) => `${x(pixels)} ${y(rate)}`).join('L')}M535 ${60 + 24 * i}h28" fill="none" stroke-width="2" ${style}/><text x="570" y="${64 + 24 * i}">${label}</text>`,
    ),
    '</svg>\n',
  ].join('\n');
}

export async function benchPlot(report: Report): Promise<void> {
  const lines: Line[] = [];
  for (const [speed, fills] of Object.entries(FILLS)) {
    const stroke = `stroke="${COLOURS[speed]}"`;
    const ourLine: Line = { label: `Aldis, speed ${speed}`, style: stroke, points: [] };
    const stockLine: Line = {
      label: `zxing-wasm, speed ${speed}`,
      style: `${stroke} stroke-dasharray="5 4"`,
      points: [],
    };
    for (const fill of fills) {
      const camera = { ...CAMERA_PROFILES.good, fill };
      const pixels = (layoutAt(Number(speed)).modulePixels * fill * camera.width) / SCREEN.width;
      const { ours, stock } = await measureFilm(camera, Number(speed));
      ourLine.points.push([pixels, ours.kilobytesPerSecond]);
      stockLine.points.push([pixels, stock.kilobytesPerSecond]);
      report({
        name: `Speed ${speed}, ${pixels.toFixed(2)} pixels a module`,
        result: `${ours.kilobytesPerSecond.toFixed(0)} kB/s; zxing-wasm ${stock.kilobytesPerSecond.toFixed(0)} kB/s`,
      });
    }
    lines.push(ourLine, stockLine);
  }
  writeFileSync(PLOT, draw(lines));
}
