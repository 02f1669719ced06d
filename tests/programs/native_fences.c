/* Passes frames from one EGL context to another with EGL_ANDROID_native_fence_sync, as a client and
 * its compositor do. The Vulkan calls behind it are the EGL implementation's. */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>

#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    FRAME_COUNT = 50,
    SIZE = 256,
    TIMEOUT_MS = 30000,
};

static EGLDisplay display;

static void require(bool condition, const char *what)
{
    if (condition)
        return;
    (void)fprintf(stderr, "native_fences: no %s (EGL error 0x%x)\n", what, (unsigned)eglGetError());
    _exit(EXIT_FAILURE);
}

static void use(EGLContext context)
{
    require(eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context), "current context");
}

/* It draws to, and reads from, `*texture`, which is made if it is 0. */
static EGLContext create_context(EGLContext shared, GLuint *texture)
{
    const EGLint attributes[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
    EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, shared, attributes);
    require(context != EGL_NO_CONTEXT, "context");
    use(context);
    if (!*texture) {
        glGenTextures(1, texture);
        glBindTexture(GL_TEXTURE_2D, *texture);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, SIZE, SIZE, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    }
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, *texture, 0);
    require(glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE, "framebuffer");
    return context;
}

/* Returns the frame's sync fd. */
static int draw(int frame)
{
    glClearColor((float)frame / 255, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    EGLSync sync = eglCreateSync(display, EGL_SYNC_NATIVE_FENCE_ANDROID, NULL);
    require(sync != EGL_NO_SYNC, "native fence");
    glFlush();
    int fd = ((PFNEGLDUPNATIVEFENCEFDANDROIDPROC)eglGetProcAddress("eglDupNativeFenceFDANDROID"))(
        display, sync);
    require(fd >= 0, "sync fd");
    eglDestroySync(display, sync);
    return fd;
}

static void read_back(int frame, int fd)
{
    const EGLAttrib attributes[] = {EGL_SYNC_NATIVE_FENCE_FD_ANDROID, dup(fd), EGL_NONE};
    EGLSync sync = eglCreateSync(display, EGL_SYNC_NATIVE_FENCE_ANDROID, attributes);
    require(sync != EGL_NO_SYNC && eglWaitSync(display, sync, 0), "wait for the sync fd");
    GLubyte pixel[4];
    glReadPixels(SIZE - 1, SIZE - 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    require(pixel[0] == frame, "pixel of this frame");
    eglDestroySync(display, sync);
}

int main(void)
{
    display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    require(eglInitialize(display, NULL, NULL), "display");
    require(strstr(eglQueryString(display, EGL_EXTENSIONS), "EGL_ANDROID_native_fence_sync"),
            "EGL_ANDROID_native_fence_sync");
    GLuint texture = 0;
    EGLContext client = create_context(EGL_NO_CONTEXT, &texture);
    EGLContext compositor = create_context(client, &texture);
    for (int frame = 1; frame <= FRAME_COUNT; frame++) {
        use(client);
        struct pollfd done = {.fd = draw(frame), .events = POLLIN};
        use(compositor);
        read_back(frame, done.fd);
        require(poll(&done, 1, TIMEOUT_MS) == 1 && done.revents == POLLIN, "readable sync fd");
        close(done.fd);
    }
    printf("%d frames on %s\n", FRAME_COUNT, glGetString(GL_RENDERER));
    use(EGL_NO_CONTEXT);
    eglTerminate(display);
    return EXIT_SUCCESS;
}
