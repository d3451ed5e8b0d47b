/** What the attenuators' drivers share: an order is passed on once, and the loss is what the device then says. */
import type { AttenuatorHardware } from "../../hardware.js";
import { Driver } from "./driver.js";

export abstract class AttenuatorDriver extends Driver implements AttenuatorHardware {
  readonly kind = "attenuator";
  readonly active = false;
  /** For `connect` to set. */
  maxLossDb = 0;
  #orderedDb: number | undefined;
  #lossDb = 0;

  protected abstract attenuate(lossDb: number): Promise<void>;
  protected abstract measure(): Promise<number>;
  protected abstract hangUp(): Promise<void>;

  setLoss(lossDb: number): void {
    this.#orderedDb = lossDb;
    this.wake();
  }

  read(): { lossDb: number; fault: boolean } {
    return { lossDb: this.#lossDb, fault: this.fault };
  }

  protected get busy(): boolean {
    return this.#orderedDb !== undefined;
  }

  protected summary(): string {
    return this.#lossDb.toFixed(2);
  }

  protected async poll(): Promise<undefined> {
    const lossDb = this.#orderedDb;
    this.#orderedDb = undefined;
    if (lossDb !== undefined) await this.attenuate(lossDb);
    this.#lossDb = await this.measure();
    return undefined;
  }

  protected disconnect(): Promise<void> {
    this.#orderedDb = undefined;
    return this.hangUp();
  }
}
