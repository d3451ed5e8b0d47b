/** The import rules between the folders of src/. docs/contributing.md gives the reasons. */

/** A folder imports only from those before it. */
const LAYERS = [
  "core",
  "protocol",
  "transport",
  "controller",
  "devices",
  "runtime",
  "harness",
  "lab",
  "formats",
  "ui",
  "library",
  "cli",
];

const rule = (name, from, to) => ({ name, severity: "error", from, to });

module.exports = {
  forbidden: [
    ...LAYERS.slice(0, -1).map((folder, place) =>
      rule(`${folder}-imports`, { path: `^src/${folder}/` }, { path: `^src/(${LAYERS.slice(place + 1).join("|")})/` }),
    ),
    rule("every-folder-is-a-layer", { path: "^src/[^/]+/", pathNot: `^src/(${LAYERS.join("|")})/` }, {}),
    rule("controller-knows-no-transport", { path: "^src/controller/" }, { path: "^src/transport/" }),
    rule("devices-know-no-controller", { path: "^src/devices/" }, { path: "^src/controller/" }),
    rule("runtime-knows-no-emulation", { path: "^src/runtime/" }, { path: "^src/devices/emulated/", reachable: true }),
    rule("core-is-pure", { path: "^src/core/" }, { dependencyTypes: ["core"] }),
    rule("controller-does-no-io", { path: "^src/controller/" }, { dependencyTypes: ["core"] }),
    rule("no-cycles", {}, { circular: true }),
    rule("no-unresolved", {}, { couldNotResolve: true }),
    rule(
      "only-declared-packages",
      { path: "^src/" },
      { dependencyTypes: ["npm-dev", "npm-no-pkg"], dependencyTypesNot: ["type-only"] },
    ),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "node", "default"] },
  },
};
