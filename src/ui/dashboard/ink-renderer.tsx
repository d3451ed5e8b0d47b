/**
 * Ink, drawing into memory. Its own way of reaching a terminal clears the screen for every frame of full height, and
 * draws nothing where CI is set, so it hands each frame over whole, and `terminal.ts` writes the rows that changed.
 */
import { Writable } from "node:stream";
import { render } from "ink";
import { Component, type ReactNode } from "react";
import type { Colours } from "../text/styled.js";
import { App } from "./app.js";
import { ColoursContext } from "./drawing/block.js";
import type { View } from "./view.js";

export interface InkRenderer {
  /** A string for each row of the view's size. Throws what a widget throws. */
  draw(view: View): string[];
  close(): void;
}

/** Ink would show an error in the place of the frame, and fall still. */
class Catch extends Component<{ onError(error: unknown): void; children: ReactNode }, { failed: boolean }> {
  override state = { failed: false };

  static getDerivedStateFromError(): { failed: boolean } {
    return { failed: true };
  }

  override componentDidCatch(error: unknown): void {
    this.props.onError(error);
  }

  override render(): ReactNode {
    return this.state.failed ? null : this.props.children;
  }
}

export function openInkRenderer(colours: Colours): InkRenderer {
  let frame = "";
  const errors: unknown[] = [];
  const paper = new Writable({
    decodeStrings: false,
    write(text: string, _, done) {
      frame = text;
      done();
    },
  }) as NodeJS.WriteStream;
  paper.columns = 1;
  const ink = render(null, { stdout: paper, debug: true, patchConsole: false, isScreenReaderEnabled: false });
  return {
    draw(view) {
      paper.columns = view.size.columns;
      ink.rerender(
        <Catch onError={(error) => errors.push(error)}>
          <ColoursContext value={colours}>
            <App view={view} />
          </ColoursContext>
        </Catch>,
      );
      if (errors.length > 0) throw errors[0];
      return frame.split("\n");
    },
    close: () => ink.unmount(),
  };
}
