/** The import rules between the folders of src/. docs/contributing.md gives the reasons. */

/** What each folder may import besides itself. */
const MAY_IMPORT = {
  core: [],
  protocol: ["core"],
  controller: ["core", "protocol"],
  devices: ["core", "protocol"],
  harness: ["core", "protocol", "controller", "devices"],
  formats: ["core", "protocol", "controller", "devices", "harness"],
  library: ["core", "protocol", "controller", "devices", "harness", "formats"],
  ui: ["core", "protocol", "controller", "devices", "harness", "formats"],
};

const rule = (name, from, to) => ({ name, severity: "error", from, to });

module.exports = {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([folder, allowed]) =>
      rule(
        `${folder}-imports`,
        { path: `^src/${folder}/` },
        { path: "^src/", pathNot: `^src/(${[folder, ...allowed].join("|")})/` },
      ),
    ),
    rule("core-is-pure", { path: "^src/core/" }, { dependencyTypes: ["core"] }),
    rule("controller-does-no-io", { path: "^src/controller/" }, { dependencyTypes: ["core"] }),
    rule("no-cycles", {}, { circular: true, viaOnly: { dependencyTypesNot: ["type-only"] } }),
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
