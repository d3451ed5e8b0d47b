/** The whole screen: each widget in the place that the layout gives it. */
import { Box } from "ink";
import type { ReactNode } from "react";
import { Block, StaleContext } from "./drawing/block.js";
import { type Layout, MIN_SIZE, TABLE_NAMES } from "./layout.js";
import type { Scene } from "./run.js";
import type { View } from "./view.js";
import { AlignmentView } from "./widgets/alignment.js";
import { bannerLines } from "./widgets/banner.js";
import { Details } from "./widgets/details.js";
import { Footer } from "./widgets/footer.js";
import { Header } from "./widgets/header.js";
import { NetworkMap } from "./widgets/map.js";
import { Overlay } from "./widgets/overlay.js";
import { tooSmallScreen, waitingScreen } from "./widgets/screens.js";
import { TablePanel } from "./widgets/table-panel.js";
import { Timeline } from "./widgets/timeline.js";
import { VitalsRow } from "./widgets/vitals.js";

function Panels({ view, scene, layout }: { view: View; scene: Scene; layout: Layout }): ReactNode {
  const { vitals, map, details, alignment } = layout;
  const { dialog } = view;
  return (
    <StaleContext value={view.staleMs !== undefined}>
      {alignment && dialog?.kind === "align" && (
        <AlignmentView view={view} scene={scene} dialog={dialog} rect={alignment} />
      )}
      {vitals && <VitalsRow view={view} scene={scene} rect={vitals} />}
      {map && <NetworkMap scene={scene} place={view.selected?.place()} rect={map} />}
      {TABLE_NAMES.map((name) => {
        const rect = layout[name];
        return rect && <TablePanel key={name} name={name} view={view} scene={scene} rect={rect} />;
      })}
      {details && <Details view={view} rect={details} />}
    </StaleContext>
  );
}

function Screen({ view }: { view: View }): ReactNode {
  const { size, role, scene, playback } = view;
  const whole = { left: 0, top: 0, ...size };
  if (view.isCramped) return <Block rect={whole} lines={tooSmallScreen(role, size, MIN_SIZE)} />;
  const { layout } = view;
  const { header, banner, timeline, footer } = layout;
  const problem = view.contactProblem ?? playback?.problem;
  return (
    <>
      {scene ? (
        <Panels view={view} scene={scene} layout={layout} />
      ) : (
        <Block rect={whole} lines={waitingScreen({ role, problem }, size)} />
      )}
      {header && <Header view={view} rect={header} />}
      {banner && <Block rect={banner} lines={bannerLines(view)} />}
      {timeline && playback && <Timeline playback={playback} rect={timeline} />}
      {footer && <Footer view={view} rect={footer} />}
      <Overlay view={view} />
    </>
  );
}

export function App({ view }: { view: View }): ReactNode {
  return (
    <Box width={view.size.columns} height={view.size.rows}>
      <Screen view={view} />
    </Box>
  );
}
