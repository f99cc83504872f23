// GitHub calls the heading "Zoom, and hover" #zoom-and-hover, and the links of the docs follow it.
// JupyterLab calls it #Zoom,-and-hover, and looks for nothing else. This gives each heading
// GitHub's name as well. It keeps JupyterLab's, which the table of contents needs.
(() => {
  const id = "data-jupyter-id";

  function addGitHubName({ target }) {
    if (!(target instanceof HTMLHeadingElement)) return;
    const name = (target.getAttribute(id) ?? "").toLowerCase().replace(/[^\p{L}\p{M}\p{N}_-]/gu, "");
    const anchor = document.createElement("span");
    anchor.setAttribute(id, encodeURIComponent(name)); // JupyterLab does not decode a link's λ.
    target.prepend(anchor);
  }

  // An observer hears of a page's headings before JupyterLab goes on to scroll to one.
  const observer = new MutationObserver((changes) => changes.forEach(addGitHubName));
  const activate = () => observer.observe(document.body, { subtree: true, attributeFilter: [id] });
  const plugin = { id: "lobnb-sections:plugin", autoStart: true, activate };

  // This is all that JupyterLab asks of a prebuilt extension, so it needs no Node.js and no build.
  (window._JUPYTERLAB ??= {})["lobnb-sections"] = { init() {}, get: async () => () => plugin };
})();
