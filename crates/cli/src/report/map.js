// Zooms and pans the picture beside this script, and shows the title of the shape under the pointer.
(() => {
  const frame = document.currentScript.parentElement;
  const picture = frame.querySelector("svg"), details = frame.querySelector("output");
  const { width, height } = picture.viewBox.baseVal;
  let left = 0, top = 0, zoom = 1;

  function show() {
    left = Math.min(Math.max(left, 0), width - width / zoom);
    top = Math.min(Math.max(top, 0), height - height / zoom);
    picture.setAttribute("viewBox", `${left} ${top} ${width / zoom} ${height / zoom}`);
    picture.style.setProperty("--shrink", zoom ** -0.8);
  }

  // The point at these parts of the width and the height stays where it is.
  function magnify(factor, across = 0.5, down = 0.5) {
    const next = Math.min(Math.max(zoom * factor, 1), 200), lost = 1 / zoom - 1 / next;
    [left, top, zoom] = [left + across * width * lost, top + down * height * lost, next];
    show();
  }

  function magnifyAt(event, factor) {
    const box = picture.getBoundingClientRect();
    event.preventDefault();
    magnify(factor, (event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
  }

  for (const title of picture.querySelectorAll("title")) {
    title.parentElement.dataset.details = title.textContent;
    title.remove();
  }
  picture.addEventListener("wheel", (event) => magnifyAt(event, event.deltaY < 0 ? 1.25 : 0.8), { passive: false });
  picture.addEventListener("dblclick", (event) => magnifyAt(event, 2));
  picture.addEventListener("pointerleave", () => (details.hidden = true));
  picture.addEventListener("pointermove", (event) => {
    const box = picture.getBoundingClientRect(), text = event.target.dataset.details;
    if (event.buttons) {
      left -= (event.movementX * width) / box.width / zoom;
      top -= (event.movementY * height) / box.height / zoom;
      show();
    }
    details.hidden = !text || event.buttons > 0;
    details.textContent = text ?? "";
    details.style.left = `${Math.max(0, Math.min(event.clientX - box.left + 14, box.width - details.offsetWidth))}px`;
    details.style.top = `${event.clientY - box.top + 14}px`;
  });
  for (const button of frame.querySelectorAll("button")) {
    button.addEventListener("click", () => magnify({ in: 2, out: 0.5, all: 0 }[button.name]));
  }
})();
