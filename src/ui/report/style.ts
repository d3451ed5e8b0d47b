/** The report's style sheet. It is light, like its charts, and prints as it shows. */
import { Markup } from "./html.js";

export const STYLE = new Markup(`
body { margin: 0 auto; max-width: 1000px; padding: 32px 20px 60px; color: #1c2530; background: #fff;
  font: 15px/1.5 system-ui, Helvetica, Arial, sans-serif; }
h1 { margin: 0; font-size: 26px; line-height: 1.25; overflow-wrap: anywhere; }
h2 { margin: 40px 0 4px; padding-top: 12px; border-top: 1px solid #d9dee4; font-size: 19px; }
p { margin: 4px 0 12px; color: #55606c; }
nav a { margin-right: 16px; color: #0072b2; white-space: nowrap; }
svg { display: block; width: 100%; height: auto; }
.warning { padding: 8px 12px; border-left: 4px solid #d55e00; background: #fdf3ec; color: inherit; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(130px, 1fr)); gap: 10px; margin: 20px 0; }
.tiles div { padding: 10px 14px; border-radius: 6px; background: #f2f5f8; color: #55606c; font-size: 13px; }
.tiles b { display: block; color: #1c2530; font-size: 22px; }
.panels { display: grid; grid-template-columns: repeat(auto-fill, minmax(300px, 1fr)); gap: 12px 8px; }
figure { margin: 0; break-inside: avoid; }
figcaption { padding-left: 12px; font-size: 13px; color: #55606c; }
figcaption b { color: #1c2530; font-size: 15px; }
.key i { display: inline-block; width: 16px; height: 12px; vertical-align: -1px; print-color-adjust: exact; }
.key span { margin-right: 18px; white-space: nowrap; }
.scroll { margin-top: 12px; max-height: 640px; overflow: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; }
th, td { padding: 5px 10px; border-bottom: 1px solid #e6eaee; text-align: left; vertical-align: top; }
th { position: sticky; top: 0; background: #f2f5f8; white-space: nowrap; }
td small { display: block; color: #55606c; font-size: 13px; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
@media print { nav { display: none; } .scroll { max-height: none; } h2 { break-after: avoid; } }
`);
