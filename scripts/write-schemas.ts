/** `npm run schemas`: writes anew all that is made from zod definitions, in schemas/, firmware-protocol/ and docs/. */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { protocolFiles } from "./protocol-files.js";
import { schemaFiles } from "./schema-files.js";

const root = new URL("../", import.meta.url);
const protocol = new URL("firmware-protocol/", root);

rmSync(new URL("schemas", protocol), { recursive: true, force: true });
mkdirSync(new URL("schemas", protocol));
for (const [path, text] of protocolFiles()) writeFileSync(new URL(path, protocol), text);
for (const [path, text] of schemaFiles()) writeFileSync(new URL(path, root), text);
