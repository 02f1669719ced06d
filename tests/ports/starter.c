/* Stands for a program that this machine cannot start by itself. It runs the bash command in
 * STARTER, with its own name as $0, which a script would not be told. */
#include <stdlib.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    const char *command = getenv("STARTER");
    if (command && argc <= 2)
        execlp("bash", "bash", "-c", command, argv[0], argv[1], (char *)NULL);
    return 127;
}
