/** The manifest that ships. VS Code wants the languages repeated in several places; they are filled in here. */
export function completeManifest(source) {
  const manifest = globalThis.structuredClone(source);
  const { contributes } = manifest;
  const languages = contributes.languages.map(({ id }) => id);

  manifest.activationEvents.push(...languages.map((id) => `onLanguage:${id}`));
  // An XML file is a model only by its content.
  const isXmlModel = "resourcePath in statelens.xmlModels";
  for (const entry of [...Object.values(contributes.menus).flat(), ...contributes.keybindings]) {
    entry.when = entry.when.replace("resourceLangId in statelens.languages", `($& || ${isXmlModel})`);
  }
  contributes.breakpoints = [...languages.map((language) => ({ language })), { language: "xml", when: isXmlModel }];
  contributes.debuggers[0].languages = languages;
  // The debugger runs the buffer as it is, so F5 has no reason to save it.
  contributes.configurationDefaults = Object.fromEntries(
    languages.map((id) => [`[${id}]`, { "debug.saveBeforeStart": "none" }]),
  );

  for (const key of ["scripts", "prettier", "devDependencies"]) delete manifest[key];
  return manifest;
}
