// Zooms and moves the three pictures together, and reads their pixels.
"use strict";

addEventListener("load", () => {
  const MAX_SCALE = 128;
  // "Next difference" zooms in at least this far.
  const CLOSE_SCALE = 16;
  // A press that moves further than this is a drag, and no click.
  const CLICK_SLACK = 4;
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

  const byId = (id) => document.getElementById(id);
  const views = [...document.querySelectorAll(".view")];
  const size = [byId("model").naturalWidth, byId("model").naturalHeight];
  const [model, verilator, diff, alphas] = ["model", "verilator", "diff", "alphas"].map(bytesOf);
  const axes = (each) => [0, 1].map(each);
  const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
  const room = () => [views[0].clientWidth, views[0].clientHeight];
  const fitting = () => Math.min(...axes((axis) => room()[axis] / size[axis]));

  // Screen pixels for each of the picture's, the point at the views' centres, and the chosen pixel.
  let scale, centre, chosen;

  function bytesOf(id) {
    const canvas = new OffscreenCanvas(...size).getContext("2d");
    canvas.drawImage(byId(id), 0, 0);
    return canvas.getImageData(0, 0, ...size).data;
  }

  function show() {
    scale = clamp(scale, Math.min(fitting(), 1), Math.max(fitting(), MAX_SCALE));
    centre = axes((axis) => clamp(centre[axis], 0, size[axis]));
    const moved = (point) => {
      const [x, y] = axes((axis) => room()[axis] / 2 + (point[axis] - centre[axis]) * scale);
      return `translate(${x}px, ${y}px)`;
    };
    for (const [picture, mark] of views.map((view) => view.children)) {
      picture.style.transform = `${moved([0, 0])} scale(${scale})`;
      mark.hidden = !chosen;
      mark.style.width = mark.style.height = `${scale}px`;
      mark.style.transform = moved(chosen ?? [0, 0]);
    }
    byId("zoom").value = `${Math.round(100 * scale)}%`;
  }

  function fit() {
    [scale, centre] = [fitting(), size.map((side) => side / 2)];
    show();
  }

  // The point `about` stays where it is on the screen.
  function zoom(factor, about = centre) {
    const before = scale;
    scale *= factor;
    show();
    centre = axes((axis) => about[axis] + ((centre[axis] - about[axis]) * before) / scale);
    show();
  }

  // The difference is grey where the devices agree.
  const differs = (index) => diff[4 * index] !== diff[4 * index + 2];

  function choose(point) {
    chosen = axes((axis) => clamp(Math.floor(point[axis]), 0, size[axis] - 1));
    const index = chosen[1] * size[0] + chosen[0];
    const colours = [model, verilator].map((bytes, device) => {
      const channels = [...bytes.subarray(4 * index, 4 * index + 3), alphas[4 * index + device]];
      return `rgba ${channels.map((it) => it.toString(16).padStart(2, "0")).join("")}`;
    });
    const kind = colours[0] === colours[1] ? "depth or stencil" : "colour";
    [byId("model-value").value, byId("verilator-value").value] = colours;
    byId("diff-value").value = `x ${chosen[0]} y ${chosen[1]}: ${differs(index) ? kind : "none"}`;
    byId("place").value = chosen.join();
    byId("pixel").hidden = false;
    show();
  }

  function goTo(pixel) {
    centre = pixel.map((at) => at + 0.5);
    choose(pixel);
  }

  function nextDifference() {
    const count = size[0] * size[1];
    const from = chosen ? chosen[1] * size[0] + chosen[0] : -1;
    for (let step = 1; step <= count; step++) {
      const index = (from + step) % count;
      if (differs(index)) {
        scale = Math.max(scale, CLOSE_SCALE);
        return goTo([index % size[0], Math.floor(index / size[0])]);
      }
    }
  }

  const actions = [
    ["zoom-in", "+=", () => zoom(2)],
    ["zoom-out", "-", () => zoom(1 / 2)],
    ["fit", "0", fit],
    ["next", "n", nextDifference],
  ];
  for (const [id, , act] of actions) byId(id).onclick = act;
  onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    actions.find(([, keys]) => [...keys].includes(event.key))?.[2]();
  };
  onresize = show;

  for (const view of views) {
    const onScreen = (event) => [event.clientX, event.clientY];
    const inPicture = (event) => {
      const { x, y } = view.getBoundingClientRect();
      const from = axes((axis) => onScreen(event)[axis] - [x, y][axis] - room()[axis] / 2);
      return axes((axis) => centre[axis] + from[axis] / scale);
    };
    let press;
    view.onwheel = (event) => {
      event.preventDefault();
      zoom(2 ** (-Math.sign(event.deltaY) / 2), inPicture(event));
    };
    view.onpointerdown = (event) => {
      view.setPointerCapture(event.pointerId);
      press = { at: onScreen(event), centre, isDrag: false };
    };
    view.onpointermove = (event) => {
      if (!press) return;
      const moved = axes((axis) => onScreen(event)[axis] - press.at[axis]);
      press.isDrag ||= Math.hypot(...moved) > CLICK_SLACK;
      if (press.isDrag) centre = axes((axis) => press.centre[axis] - moved[axis] / scale);
      show();
    };
    view.onpointerup = (event) => {
      if (press && !press.isDrag) choose(inPicture(event));
      press = undefined;
    };
    view.onkeydown = (event) => {
      const step = ARROWS[event.key];
      if (!step) return;
      event.preventDefault();
      goTo(axes((axis) => Math.floor((chosen ?? centre)[axis]) + step[axis]));
    };
  }
  fit();
});
