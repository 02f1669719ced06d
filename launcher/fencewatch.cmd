@echo off
rem Runs the launcher beside this file with Python 3.
setlocal
set "FENCEWATCH_PYTHON=python"
where /q py && set "FENCEWATCH_PYTHON=py -3"
%FENCEWATCH_PYTHON% "%~dp0fencewatch" %*
exit /b %ERRORLEVEL%
