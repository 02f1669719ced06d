/* A library with debug information, through which subject.exe reaches Vulkan. */
__declspec(dllexport) void call_through(void (*function)(void))
{
    function();
}
