/* Prints each argument as the C run-time library has split it, in UTF-8, and ends with their number. */
#include <stdio.h>
#include <windows.h>

int wmain(int count, wchar_t** arguments) {
    for (int i = 1; i < count; ++i) {
        char text[1024];
        WideCharToMultiByte(CP_UTF8, 0, arguments[i], -1, text, sizeof text, NULL, NULL);
        printf("[%s]", text);
    }
    return count - 1;
}
