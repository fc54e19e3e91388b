/* A GLX program that checks one behaviour, named by its argument, as a C programmer meets it. */
#define GL_GLEXT_PROTOTYPES
#define GLX_GLXEXT_PROTOTYPES
#include <GL/glx.h>
#include <X11/Xmd.h>
#include <GL/glxproto.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    do { \
        if (!(condition)) { \
            fprintf(stderr, "line %d: %s\n", __LINE__, #condition); \
            exit(3); \
        } \
    } while (0)

/* Checks that a call hands this code to the error handler. */
#define RAISES(code, call) \
    do { \
        CHECK(last_error == 0); \
        call; \
        XSync(display, False); \
        CHECK(last_error == (code)); \
        last_error = 0; \
    } while (0)

enum { RED = 0xff0000, GREEN = 0x00ff00, BLUE = 0x0000ff, WHITE = 0xffffff, SIZE = 32 };

static Display *display;
static int last_error, glx_errors;

static int note_error(Display *from, XErrorEvent *event) {
    (void)from;
    last_error = event->error_code;
    return 0;
}

static GLXFBConfig choose(int double_buffered) {
    int count, wishes[] = {GLX_DOUBLEBUFFER, double_buffered, GLX_DEPTH_SIZE, 1, None};
    GLXFBConfig *configs = glXChooseFBConfig(display, 0, wishes, &count);
    CHECK(configs && count > 0);
    GLXFBConfig best = configs[0];
    XFree(configs);
    return best;
}

static Window new_window(GLXFBConfig config) {
    XVisualInfo *visual = glXGetVisualFromFBConfig(display, config);
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes set = {.colormap = XCreateColormap(display, root, visual->visual, 0)};
    Window window = XCreateWindow(display, root, 0, 0, SIZE, SIZE, 0, visual->depth, InputOutput,
                                  visual->visual, CWColormap | CWBorderPixel | CWBackPixel, &set);
    XMapWindow(display, window);
    XSync(display, False);
    return window;
}

static GLXPbuffer new_pbuffer(GLXFBConfig config) {
    int size[] = {GLX_PBUFFER_WIDTH, SIZE, GLX_PBUFFER_HEIGHT, SIZE, None};
    return glXCreatePbuffer(display, config, size);
}

static GLXContext new_context(GLXFBConfig config, GLXContext share) {
    return glXCreateNewContext(display, config, GLX_RGBA_TYPE, share, True);
}

/* Makes a window, and a context that is current in it. */
static Window start(int double_buffered) {
    GLXFBConfig config = choose(double_buffered);
    Window window = new_window(config);
    CHECK(glXMakeCurrent(display, window, new_context(config, NULL)));
    return window;
}

static void clear(int colour) {
    glClearColor(colour >> 16 & 1, colour >> 8 & 1, colour & 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

/* A pixel as the X server has it, each channel rounded to off or on. */
static int x_pixel(Drawable drawable, int x, int y) {
    Visual *visual = DefaultVisual(display, 0);
    XImage *image = XGetImage(display, drawable, x, y, 1, 1, AllPlanes, ZPixmap);
    unsigned long pixel = XGetPixel(image, 0, 0);
    XDestroyImage(image);
    return ((pixel & visual->red_mask) == visual->red_mask ? RED : 0) |
           ((pixel & visual->green_mask) == visual->green_mask ? GREEN : 0) |
           ((pixel & visual->blue_mask) == visual->blue_mask ? BLUE : 0);
}

static int gl_pixel(int x, int y) {
    GLubyte pixel[4];
    glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    return pixel[0] << 16 | pixel[1] << 8 | pixel[2];
}

static void visuals(void) {
    int value, count, indexed[] = {None}, stereo[] = {GLX_RGBA, GLX_STEREO, None};
    CHECK(!glXChooseVisual(display, 0, indexed) && !glXChooseVisual(display, 0, stereo));
    int single[] = {GLX_RGBA, None};
    int rich[] = {GLX_RGBA, GLX_DOUBLEBUFFER, GLX_STENCIL_SIZE, 1, GLX_ACCUM_RED_SIZE, 1, None};
    XVisualInfo *visual = glXChooseVisual(display, 0, single);
    CHECK(!glXGetConfig(display, visual, GLX_DOUBLEBUFFER, &value) && value == 0);
    visual = glXChooseVisual(display, 0, rich);
    CHECK(!glXGetConfig(display, visual, GLX_STENCIL_SIZE, &value) && value == 8);
    CHECK(glXGetConfig(display, visual, 0x7777, &value) == GLX_BAD_ATTRIBUTE);

    int samples[] = {GLX_SAMPLES, 8, None}, none[] = {GLX_SAMPLES, 0, None};
    CHECK(!glXChooseFBConfig(display, 0, samples, &count) && count == 0);
    GLXFBConfig *configs = glXChooseFBConfig(display, 0, none, &count);
    CHECK(!glXGetFBConfigAttrib(display, configs[0], GLX_DEPTH_SIZE, &value) && value == 0);
    CHECK(!glXGetFBConfigAttrib(display, configs[count - 1], GLX_FBCONFIG_ID, &value));
    int by_id[] = {GLX_STEREO, True, GLX_FBCONFIG_ID, value, None};
    GLXFBConfig last = configs[count - 1];
    CHECK(glXChooseFBConfig(display, 0, by_id, &count)[0] == last && count == 1);
    CHECK(glXGetProcAddress((const GLubyte *)"glClear") == (void (*)(void))glClear);
    CHECK(!glXGetProcAddressARB((const GLubyte *)"glNothing"));
}

static void swap(void) {
    Window window = start(True);
    clear(RED);
    glFinish();
    CHECK(x_pixel(window, 0, 0) == 0);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 4, 4);
    clear(BLUE);
    glXSwapBuffers(display, window);
    CHECK(x_pixel(window, 0, 0) == RED && x_pixel(window, 0, SIZE - 1) == BLUE);
    glDrawBuffer(GL_FRONT);
    clear(GREEN);
    glFlush();
    CHECK(x_pixel(window, 0, 0) == RED && x_pixel(window, 0, SIZE - 1) == GREEN);
}

static void single_buffer(void) {
    Window window = start(False);
    clear(GREEN);
    glFlush();
    CHECK(x_pixel(window, 5, 5) == GREEN);
    clear(BLUE);
    CHECK(glXMakeCurrent(display, None, NULL));
    CHECK(x_pixel(window, 5, 5) == BLUE);
}

static void resize(void) {
    Window window = start(False);
    XResizeWindow(display, window, 301, 203);
    glViewport(0, 0, 301, 203);
    clear(GREEN);
    glFlush();
    CHECK(x_pixel(window, 300, 0) == GREEN && x_pixel(window, 0, 202) == GREEN);

    /* A double-buffered window takes its size at the swap, which asks for another frame. */
    window = start(True);
    XResizeWindow(display, window, 400, 300);
    XSelectInput(display, window, ExposureMask);
    glXSwapBuffers(display, window);
    XEvent event;
    CHECK(XCheckTypedWindowEvent(display, window, Expose, &event) && event.xexpose.width == 400);
    clear(RED);
    glXSwapBuffers(display, window);
    CHECK(x_pixel(window, 399, 0) == RED && x_pixel(window, 0, 299) == RED);
    CHECK(!XCheckTypedWindowEvent(display, window, Expose, &event));
}

static void pixmap(void) {
    GLXFBConfig config = choose(False);
    Pixmap native =
        XCreatePixmap(display, DefaultRootWindow(display), SIZE, SIZE, DefaultDepth(display, 0));
    XGCValues white = {.foreground = WhitePixel(display, 0)};
    GC gc = XCreateGC(display, native, GCForeground, &white);
    XFillRectangle(display, native, gc, 0, 0, SIZE, SIZE);
    GLXPixmap drawable = glXCreatePixmap(display, config, native, NULL);
    CHECK(glXMakeCurrent(display, drawable, new_context(config, NULL)));
    CHECK(gl_pixel(3, 3) == WHITE);
    clear(BLUE);
    glXWaitGL();
    CHECK(x_pixel(native, 0, 0) == BLUE);
    XDrawPoint(display, native, gc, 1, 0);
    glXWaitX();
    CHECK(gl_pixel(1, SIZE - 1) == WHITE && gl_pixel(0, SIZE - 1) == BLUE);
}

static void pbuffers(void) {
    GLXFBConfig config = choose(False);
    GLXContext context = new_context(config, NULL);
    GLXPbuffer first = new_pbuffer(config), second = new_pbuffer(config);
    CHECK(glXMakeContextCurrent(display, first, first, context));
    clear(RED);
    CHECK(glXMakeContextCurrent(display, second, first, context));
    CHECK(glXGetCurrentDrawable() == second && glXGetCurrentReadDrawable() == first);
    clear(GREEN);
    CHECK(gl_pixel(0, 0) == RED);
    CHECK(glXMakeContextCurrent(display, second, second, context));
    glXDestroyPbuffer(display, second);
    CHECK(gl_pixel(0, 0) == GREEN);

    int huge[] = {GLX_PBUFFER_WIDTH, 1 << 20, GLX_PBUFFER_HEIGHT, 2, GLX_LARGEST_PBUFFER, 0, None};
    RAISES(BadAlloc, glXCreatePbuffer(display, config, huge));
    huge[5] = True;
    unsigned width;
    glXQueryDrawable(display, glXCreatePbuffer(display, config, huge), GLX_WIDTH, &width);
    CHECK(width == 2048);
}

static void sharing(void) {
    Window window = start(True);
    GLXContext first = glXGetCurrentContext();
    GLXContext shared = new_context(choose(True), first), apart = new_context(choose(True), NULL);
    glNewList(7, GL_COMPILE);
    clear(GREEN);
    glEndList();
    glXDestroyContext(display, first);
    CHECK(glIsList(7));
    CHECK(glXMakeCurrent(display, window, apart) && !glIsList(7));
    CHECK(glXMakeCurrent(display, window, shared));
    glCallList(7);
    CHECK(gl_pixel(0, 0) == GREEN);
    RAISES(glx_errors + GLXBadContext, glXIsDirect(display, first));
}

static void copy_context(void) {
    Window window = start(True);
    GLXContext source = glXGetCurrentContext(), target = new_context(choose(True), NULL);
    glShadeModel(GL_FLAT);
    glDepthFunc(GL_NEVER);
    glXCopyContext(display, source, target, GL_LIGHTING_BIT);
    RAISES(BadAccess, glXCopyContext(display, target, source, GL_ALL_ATTRIB_BITS));
    CHECK(glXMakeCurrent(display, window, target));
    GLint shading, depth;
    glGetIntegerv(GL_SHADE_MODEL, &shading);
    glGetIntegerv(GL_DEPTH_FUNC, &depth);
    CHECK(shading == GL_FLAT && depth == GL_LESS);
}

static GLXContext main_context;

static void *draw_alone(void *colour) {
    GLXFBConfig config = choose(False);
    CHECK(!glXGetCurrentContext());
    CHECK(glXMakeCurrent(display, new_pbuffer(config), new_context(config, main_context)));
    for (int round = 0; round < 20; round++) {
        clear(*(int *)colour);
        CHECK(gl_pixel(round, round) == *(int *)colour);
    }
    CHECK(glXMakeCurrent(display, None, NULL));
    return NULL;
}

static void *take_main_context(void *window) {
    RAISES(BadAccess, glXMakeCurrent(display, *(Window *)window, main_context));
    return NULL;
}

static void threads(void) {
    Window window = start(True);
    main_context = glXGetCurrentContext();
    pthread_t workers[3];
    int colours[] = {RED, GREEN, BLUE};
    for (int i = 0; i < 3; i++) pthread_create(&workers[i], NULL, draw_alone, &colours[i]);
    for (int i = 0; i < 3; i++) pthread_join(workers[i], NULL);
    pthread_create(&workers[0], NULL, take_main_context, &window);
    pthread_join(workers[0], NULL);
}

/* GL draws a string with the same pixels as X does. */
static void font(void) {
    Window window = start(True);
    Font fixed = XLoadFont(display, "fixed");
    XGCValues pen = {.foreground = WhitePixel(display, 0), .font = fixed};
    XDrawString(display, window, XCreateGC(display, window, GCForeground | GCFont, &pen), 2, 20,
                "Qg j!", 5);
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 99);
    glXUseXFont(fixed, 32, 96, 32);
    GLint row_length;
    glGetIntegerv(GL_UNPACK_ROW_LENGTH, &row_length);
    CHECK(row_length == 99);
    glOrtho(0, SIZE, 0, SIZE, -1, 1);
    clear(0);
    glRasterPos2f(2.25, SIZE - 20 + 0.25);
    glCallLists(5, GL_UNSIGNED_BYTE, "Qg j!");
    int lit = 0;
    for (int i = 0; i < SIZE * SIZE; i++) {
        int expected = x_pixel(window, i % SIZE, i / SIZE);
        CHECK(gl_pixel(i % SIZE, SIZE - 1 - i / SIZE) == expected);
        lit += expected == WHITE;
    }
    CHECK(lit > 20);
    RAISES(BadFont, glXUseXFont(window, 0, 1, 1));
    glNewList(1, GL_COMPILE);
    RAISES(glx_errors + GLXBadContextState, glXUseXFont(fixed, 0, 1, 1));
}

static void errors(void) {
    GLXFBConfig config = choose(True);
    GLXContext context = new_context(config, NULL);
    Window window = new_window(config), nothing = window + 1000;
    Pixmap shallow = XCreatePixmap(display, window, 1, 1, 1);
    RAISES(glx_errors + GLXBadFBConfig, new_context((GLXFBConfig)&config, NULL));
    RAISES(glx_errors + GLXBadContext, new_context(config, (GLXContext)&config));
    RAISES(BadValue, glXCreateNewContext(display, config, 5, NULL, True));
    RAISES(BadMatch, glXCreateNewContext(display, config, GLX_COLOR_INDEX_TYPE, NULL, True));
    RAISES(BadMatch, glXMakeCurrent(display, window, NULL));
    RAISES(BadMatch, glXMakeCurrent(display, None, context));
    RAISES(glx_errors + GLXBadDrawable, glXMakeCurrent(display, nothing, context));
    RAISES(glx_errors + GLXBadDrawable, glXSwapBuffers(display, shallow));
    RAISES(BadWindow, glXCreateWindow(display, config, nothing, NULL));
    RAISES(BadPixmap, glXCreatePixmap(display, config, window, NULL));
    RAISES(BadMatch, glXCreatePixmap(display, config, shallow, NULL));
    GLXWindow wrapped = glXCreateWindow(display, config, window, NULL);
    RAISES(BadAlloc, glXCreateWindow(display, config, window, NULL));
    RAISES(glx_errors + GLXBadPbuffer, glXDestroyPbuffer(display, wrapped));
    RAISES(glx_errors + GLXBadPixmap, glXDestroyPixmap(display, wrapped));
    CHECK(!glXGetCurrentContext() && glXMakeCurrent(display, wrapped, context));
    /* The program's own errors still reach it through a GLX call. */
    RAISES(BadWindow, (XMapWindow(display, nothing), glXSwapBuffers(display, wrapped)));
    XDestroyWindow(display, window);
    RAISES(glx_errors + GLXBadCurrentWindow, glXWaitGL());
    RAISES(glx_errors + GLXBadWindow, glXDestroyWindow(display, wrapped));
}

/* Closing a display frees its surfaces: together these are far more than the device's memory. */
static void reopen(void) {
    for (int round = 0; round < 24; round++) {
        int size[] = {GLX_PBUFFER_WIDTH, 1024, GLX_PBUFFER_HEIGHT, 1024, None};
        GLXPbuffer pbuffer = glXCreatePbuffer(display, choose(True), size);
        CHECK(glXMakeCurrent(display, pbuffer, new_context(choose(True), NULL)));
        XCloseDisplay(display);
        CHECK(!glXGetCurrentContext());
        display = XOpenDisplay(NULL);
    }
}

/* An extension's function, as programs find it. */
#define FOUND(name) ((__typeof__(&name))glXGetProcAddress((const GLubyte *)#name))

static void swap_control(void) {
    unsigned interval, most;
    CHECK(FOUND(glXSwapIntervalSGI)(1) == GLX_BAD_CONTEXT);
    Window window = start(True);
    CHECK(strstr(glXQueryExtensionsString(display, 0), "GLX_EXT_swap_control"));
    CHECK(FOUND(glXGetSwapIntervalMESA)() == 0 && FOUND(glXSwapIntervalSGI)(0) == GLX_BAD_VALUE);
    CHECK(FOUND(glXSwapIntervalSGI)(2) == 0 && FOUND(glXGetSwapIntervalMESA)() == 2);
    for (int frame = 0; frame < 2; frame++) {
        clear(frame ? RED : BLUE);
        glXSwapBuffers(display, window);
    }
    CHECK(x_pixel(window, 0, 0) == RED);
    FOUND(glXSwapIntervalEXT)(display, window, 1 << 30);
    glXQueryDrawable(display, window, GLX_SWAP_INTERVAL_EXT, &interval);
    glXQueryDrawable(display, window, GLX_MAX_SWAP_INTERVAL_EXT, &most);
    CHECK(interval == most && most > 2);
    RAISES(BadValue, FOUND(glXSwapIntervalEXT)(display, window, -1));
    RAISES(BadWindow, FOUND(glXSwapIntervalEXT)(display, new_pbuffer(choose(True)), 1));
    CHECK(FOUND(glXSwapIntervalMESA)(0) == 0 && FOUND(glXGetSwapIntervalMESA)() == 0);
}

/* Rewrites a range between fences, as its programs do. */
static void array_range(void) {
    typedef void *Allocate(GLsizei, float, float, float);
    typedef void Free(void *);
    Allocate *allocate = (Allocate *)glXGetProcAddress((const GLubyte *)"glXAllocateMemoryNV");
    Free *release = (Free *)glXGetProcAddress((const GLubyte *)"glXFreeMemoryNV");
    struct Vertex { float x, y; GLubyte colour[4]; } *vertices = allocate(4096, 0, 0, 1);
    CHECK(vertices && (size_t)vertices % 32 == 0 && !allocate(-1, 0, 0, 1));
    start(True);
    GLuint fence;
    GLint is_valid;
    FOUND(glGenFencesNV)(1, &fence);
    CHECK(FOUND(glTestFenceNV)(fence) && glGetError() == GL_INVALID_OPERATION);
    FOUND(glVertexArrayRangeNV)(4096, vertices);
    FOUND(glVertexPointerEXT)(2, GL_FLOAT, sizeof *vertices, 0, vertices);
    FOUND(glColorPointerEXT)(4, GL_UNSIGNED_BYTE, sizeof *vertices, 0, vertices->colour);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
    glEnableClientState(GL_VERTEX_ARRAY_RANGE_NV);
    glGetIntegerv(GL_VERTEX_ARRAY_RANGE_VALID_NV, &is_valid);
    glPointSize(4);
    for (int side = 0; side < 2; side++) {
        vertices[5] = (struct Vertex){side - 0.5f, 0, {255 * side, 255, 255 * side, 255}};
        FOUND(glDrawArraysEXT)(GL_POINTS, 5, 1);
        FOUND(glSetFenceNV)(fence, GL_ALL_COMPLETED_NV);
        while (!FOUND(glTestFenceNV)(fence)) {}
    }
    CHECK(gl_pixel(SIZE / 4, SIZE / 2) == GREEN && gl_pixel(3 * SIZE / 4, SIZE / 2) == WHITE);
    CHECK(is_valid && glGetError() == GL_NO_ERROR);
    release(vertices);
    /* What is not allocated is ignored. */
    release(vertices);
    release(&fence);
}

/* Draws one picture and never swaps. */
static void no_swap(void) {
    start(False);
    clear(GREEN);
    glFinish();
}

/* Draws to a window of the visual with the fewest samples that are enough. */
static void check_samples(int asked, int given) {
    int value, count, wishes[] = {GLX_RGBA, GLX_SAMPLE_BUFFERS, 1, GLX_SAMPLES, asked, None};
    XVisualInfo *visual = glXChooseVisual(display, 0, wishes);
    CHECK(visual && !glXGetConfig(display, visual, GLX_SAMPLES, &value) && value == given);
    GLXFBConfig config = glXChooseFBConfig(display, 0, wishes + 1, &count)[0];
    CHECK(!glXGetFBConfigAttrib(display, config, GLX_SAMPLE_BUFFERS, &value) && value == 1);
    CHECK(glXMakeCurrent(display, new_window(config), new_context(config, NULL)));
    glGetIntegerv(GL_SAMPLES, &value);
    CHECK(value == given);

    /* The left half of the one pixel of the viewport. */
    GLubyte pixel[4];
    glViewport(0, 0, 1, 1);
    clear(0);
    glRectf(-1, -1, 0, 1);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    CHECK(pixel[0] == 128);
}

static void samples(void) {
    int value;
    CHECK(strstr(glXQueryExtensionsString(display, 0), "GLX_ARB_multisample"));
    CHECK(!glXGetFBConfigAttrib(display, choose(True), GLX_SAMPLES, &value) && value == 0);
    check_samples(1, 2);
    check_samples(3, 4);
}

static void no_samples(void) {
    int count, wishes[] = {GLX_SAMPLE_BUFFERS, 1, None};
    CHECK(!strstr(glXQueryExtensionsString(display, 0), "multisample"));
    CHECK(!glXChooseFBConfig(display, 0, wishes, &count) && count == 0);
}

int main(int argc, char **argv) {
#define CASE(name) {#name, name}
    const struct { const char *name; void (*run)(void); } cases[] = {
        CASE(visuals), CASE(swap),    CASE(single_buffer), CASE(resize),  CASE(pixmap),
        CASE(pbuffers), CASE(sharing), CASE(copy_context),  CASE(threads), CASE(font),
        CASE(errors),  CASE(reopen),  CASE(no_swap),
        CASE(swap_control), CASE(array_range), CASE(samples), CASE(no_samples),
    };
    XInitThreads();
    CHECK(argc == 2 && (display = XOpenDisplay(NULL)));
    XSetErrorHandler(note_error);
    CHECK(glXQueryExtension(display, &glx_errors, NULL));
    CHECK(!strcmp(glXGetClientString(display, GLX_VENDOR), "Sinopia"));
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        if (!strcmp(argv[1], cases[i].name)) {
            cases[i].run();
            XCloseDisplay(display);
            CHECK(last_error == 0);
            return 0;
        }
    }
    CHECK(!"the case exists");
}
