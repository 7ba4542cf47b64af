@echo off
rem Runs the installed Maven if it is 3.8.7 or later. Otherwise downloads the one pinned in .mvn\wrapper, checks its
rem SHA-256, and runs that. It comes from Apache's archive, or from the Maven repository at MVNW_REPOURL.
setlocal

set "MVNW_MAVEN=mvn.cmd"
set "MVNW_VERSION=0"
for /f "tokens=3-5 delims=.- " %%a in ('mvn --batch-mode --version 2^>nul ^| findstr /b /c:"Apache Maven"') do (
  set /a "MVNW_VERSION=%%a * 1000000 + %%b * 1000 + %%c"
)
if %MVNW_VERSION% geq 3008007 goto run

set "MVNW_JAVA=java"
if defined JAVA_HOME set "MVNW_JAVA=%JAVA_HOME%\bin\java"
set "MVNW_WRAPPER=%~dp0.mvn\wrapper"
set "MVNW_MAVEN="
for /f "delims=" %%h in ('call "%MVNW_JAVA%" "%MVNW_WRAPPER%\InstallMaven.java" "%MVNW_WRAPPER%\maven-wrapper.properties"') do (
  set "MVNW_MAVEN=%%h\bin\mvn.cmd"
)
if not defined MVNW_MAVEN exit /b 1

:run
rem Maven cannot choose a profile by the goal. See the profile in pom.xml.
set "MVNW_PROFILE="
if "%~1 %~2"=="spring-boot:run " set "MVNW_PROFILE=-Prun -P-lint"
call "%MVNW_MAVEN%" %MVNW_PROFILE% %*
exit /b %ERRORLEVEL%
