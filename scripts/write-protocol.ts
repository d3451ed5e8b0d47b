/** `npm run protocol`: writes the message tables and the JSON Schemas of firmware-protocol/ anew. */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { protocolFiles } from "./protocol-files.js";

const folder = new URL("../firmware-protocol/", import.meta.url);

rmSync(new URL("schemas", folder), { recursive: true, force: true });
mkdirSync(new URL("schemas", folder));
for (const [path, text] of protocolFiles()) writeFileSync(new URL(path, folder), text);
