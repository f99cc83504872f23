// Builds the sliders where the script stands, and sends their state (see run.go)
// to the cell's program. gonb_comm is GoNB's connection to the kernel.
function panel(script, address, sliders) {
  const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const form = add(script.parentElement, "div", {
    className: "mathjax_ignore", // a name between dollar signs is not TeX
    style: "display:grid;grid-template-columns:repeat(auto-fill,minmax(25em,1fr));gap:4px 2em;max-width:70em",
  });
  // JupyterLab would take these keys to move between cells. It keeps its other shortcuts.
  form.onkeydown = (event) => {
    if (/^(Arrow|Page|Home$|End$)/.test(event.key)) event.stopPropagation();
  };
  // The channel belongs to the notebook that last opened one, so keep this one's.
  const channel = globalThis.gonb_comm;
  let serial = Date.now();
  const send = (done) => {
    if (!channel || channel !== globalThis.gonb_comm) {
      foot.replaceChildren(channel ? "The sliders have lost their kernel. Interrupt it, and run the cell again." : "The sliders cannot reach the kernel. Run the cell again.");
      return;
    }
    channel.send(address, JSON.stringify({ serial: ++serial, positions: inputs.map((i) => i.valueAsNumber), done }));
  };
  const clipped = "flex:none;overflow:hidden;text-overflow:ellipsis";
  const inputs = sliders.map(({ name, labels, position }) => {
    const row = add(form, "label", { style: "display:flex;align-items:center;gap:.6em;white-space:nowrap" });
    if (labels.length > 200) row.style.gridColumn = "1/-1";
    add(row, "span", { textContent: name, title: name, style: "width:11em;" + clipped });
    const input = add(row, "input", { type: "range", max: labels.length - 1, value: position, ariaLabel: name, style: "flex:1;min-width:0" });
    const shown = add(row, "span", { textContent: labels[position], style: "width:5em;" + clipped });
    input.oninput = () => {
      shown.textContent = input.ariaValueText = labels[input.value];
      send(false);
    };
    return input;
  });
  const foot = add(form, "div", { style: "grid-column:1/-1" });
  add(foot, "button", { textContent: "Done", title: "Let other cells run", onclick: () => send(true) });
  add(foot, "small", { textContent: "Click a slider, and the arrow keys move it one step at a time.", style: "margin-left:1em" });
  send(false);
}
