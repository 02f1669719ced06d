/* The store that the trace's JSON is written with, run one instruction at a time. */
#include "numbers.h"

#include <gtest/gtest.h>

#include <cstring>

#include <windows.h>

namespace
{

constexpr DWORD trap_flag = 0x100, start_stepping = 0xe0000001;

char stepped_text[] = "        ";
volatile bool is_stepping;
/* What the text was before the first instruction and after each, without repeats. */
std::vector<std::string> states;

LONG CALLBACK note_state(EXCEPTION_POINTERS *pointers)
{
    const DWORD code = pointers->ExceptionRecord->ExceptionCode;
    if (code != start_stepping && code != EXCEPTION_SINGLE_STEP)
        return EXCEPTION_CONTINUE_SEARCH;
    if (states.empty() || states.back() != stepped_text)
        states.emplace_back(stepped_text);
    DWORD &flags = pointers->ContextRecord->EFlags;
    flags = is_stepping ? flags | trap_flag : flags & ~trap_flag;
    return EXCEPTION_CONTINUE_EXECUTION;
}

/* A process can be killed after any instruction, and half a word is not JSON. */
TEST(Steps, AWordIsStoredByOneInstruction)
{
    std::memset(stepped_text, ' ', sizeof stepped_text - 1);
    states.clear();
    void *handler = AddVectoredExceptionHandler(TRUE, note_state);
    is_stepping = true;
    RaiseException(start_stepping, 0, 0, nullptr);
    write_duration(stepped_text, 1'234'567);
    is_stepping = false;
    RemoveVectoredExceptionHandler(handler);
    EXPECT_EQ(states, (std::vector<std::string>{"        ", "1234.567"}));
}

} // namespace
